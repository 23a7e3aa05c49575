// The deformed arm.
import type { GeometryMessage, ShapeMessage } from "../../../bridge/mqtt/messages/outputs.ts";
import { BANDS } from "../drawing/contours.ts";
import { createScene, type Scene } from "../drawing/scene.ts";
import { useSurface } from "../drawing/surface.ts";
import { DEGREE, fixed, significant } from "../page/format.ts";
import { type Bindings, every, type Host, vue } from "../page/host.ts";
import { onArmMessage, store } from "../page/store.ts";

/** Numbers that changed with every frame could not be read. */
const READOUT_PERIOD_MS = 125;
const STALE_AFTER_MS = 3000;

export function setup(host: Host): Bindings {
  let scene: Scene | undefined;
  let latest: { angle: number; at: number } | undefined;
  const magnification = vue.shallowRef(1);
  const [angle, deflection, stressScale] = [vue.shallowRef(""), vue.shallowRef(""), vue.shallowRef("")];
  const fresh = vue.shallowRef(false);
  const redraw = useSurface(
    () => host.$refs.canvas,
    (surface) => scene?.draw(surface, magnification.value, store.status?.motion.target),
  );

  onArmMessage<GeometryMessage>(host, "geometry", (geometry) => {
    scene = createScene(geometry);
  });
  onArmMessage<ShapeMessage>(host, "shape", (shape) => {
    if (!scene?.show(shape)) return;
    latest = { angle: shape.angle, at: performance.now() };
    redraw();
  });
  vue.watch(() => magnification.value, redraw);
  vue.watch(
    () => store.arm,
    () => {
      [scene, latest] = [undefined, undefined];
      redraw();
    },
  );
  // The mesh is sent once, and this browser may have come later.
  every(500, () => {
    if (!scene && !store.trouble) host.send({ topic: "geometry" });
  });
  every(READOUT_PERIOD_MS, () => {
    angle.value = fixed(latest && latest.angle / DEGREE, 1);
    deflection.value = fixed(scene && scene.deflection() * 1000, 1);
    stressScale.value = significant((scene?.stressScale() ?? NaN) / 1000, 1);
    fresh.value = latest !== undefined && performance.now() - latest.at < STALE_AFTER_MS;
  });

  const trouble = vue.computed(() => store.trouble ?? (fresh.value ? "" : "Waiting for the arm's shape"));
  return { magnification, angle, deflection, stressScale, trouble, bands: BANDS };
}
