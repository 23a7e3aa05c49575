// Starts a twin on a simulated motor, calibrates it, and moves the arm with the fitted model.
import { createModel, startTwin } from "softarm-twin";

const armOf = (youngsModulus) =>
  createModel({
    geometry: { length: 0.25, height: 0.04 },
    mesh: { size: 0.04, order: 2 },
    thickness: 0.03,
    timeStep: 0.005,
    material: { density: 1070, youngsModulus, poissonRatio: 0.45, plane: "stress", retardationTime: 0.0005 },
  });

// The simulated motor's arm is twice as stiff as our first guess. For a real motor, give a source such as
// "serial:/dev/ttyACM0" in place of `plant`, and pass what its tip sensor sees to `twin.measure`.
const motor = { plant: armOf(3e6), allowMotion: true, maxAngle: Math.PI / 2 };

let twin = await startTwin({ model: armOf(1.5e6), ...motor });
try {
  await twin.ready();
  const { model, values } = await twin.calibrate({ sweep: true, duration: 1.1 });
  console.log(`The modulus is ${(values.youngsModulus.value / 1e6).toFixed(2)} MPa.`);
  await twin.close();

  twin = await startTwin({ model, ...motor });
  let peakTorque = 0;
  twin.on("state", ({ torque }) => {
    peakTorque = Math.max(peakTorque, Math.abs(torque));
  });
  twin.on("alarm", ({ active, message }) => active && console.log(message));
  await twin.ready();
  const { angle } = await twin.move({ to: Math.PI / 4, duration: 0.6 });
  console.log(`Arrived at ${angle.toFixed(3)} rad. The torque peaked at ${peakTorque.toFixed(2)} N·m.`);
} finally {
  await twin.close();
}
