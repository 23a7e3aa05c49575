import { branchesOf, type Material } from "./material.ts";

type Viscoelastic = Pick<Material, "creep" | "spectrum">;

/** A mode of unit mass, as far as its materials' damping and creep bear on it. */
export interface ViscoelasticMode {
  /** rad/s, at the relaxed moduli */
  readonly omega: number;
  /** 1/s², each material's share of ω². The rest of ω² is geometric stiffness, which neither creeps nor damps. */
  readonly parts: readonly { readonly material: Material; readonly stiffness: number }[];
}

/** A free vibration, exp(−decay t) sin(frequency t), both in 1/s. */
export interface Vibration {
  readonly frequency: number;
  readonly decay: number;
}

/** The modulus at ω that the Maxwell branches give, over the relaxed one: 1 + Σ β iωθ / (1 + iωθ). */
export function dynamicModulus(material: Viscoelastic, omega: number): { storage: number; loss: number } {
  let [storage, loss] = [1, 0];
  for (const { stiffnessRatio, relaxationTime } of branchesOf(material)) {
    const x = omega * relaxationTime;
    const share = (stiffnessRatio * x) / (1 + x * x);
    storage += x * share;
    loss += share;
  }
  return { storage, loss };
}

/** rad/s, the undamped frequency of a mode, at the stiffness that its materials show at that pace. */
export function stiffenedFrequency({ omega: relaxed, parts }: ViscoelasticMode): number {
  let omega = relaxed;
  for (let iteration = 0; iteration < 30; iteration++) {
    const added = parts.map(({ material, stiffness }) => stiffness * (dynamicModulus(material, omega).storage - 1));
    omega = Math.sqrt(added.reduce((sum, each) => sum + each, relaxed * relaxed));
  }
  return omega;
}

/** The damping ratio of a mode, at that frequency. */
export function dampingRatioOf(mode: ViscoelasticMode): number {
  const omega = stiffenedFrequency(mode);
  const loss = (material: Material): number => omega * material.retardationTime + dynamicModulus(material, omega).loss;
  return mode.parts.reduce((sum, { material, stiffness }) => sum + stiffness * loss(material), 0) / (2 * omega * omega);
}

/** The root of s² + ω² + Σ k (ηs + Σ βθs / (1 + θs)) = 0, over the parts' stiffnesses k. */
export function vibrationOf({ omega, parts }: ViscoelasticMode): Vibration {
  let [frequency, decay] = [omega, 0];
  for (let iteration = 0; iteration < 20; iteration++) {
    let [spring, damper] = [omega * omega, 0];
    for (const { material, stiffness } of parts) {
      damper += stiffness * material.retardationTime;
      // A Maxwell branch acts on this vibration as a spring and a damper would.
      for (const { stiffnessRatio: beta, relaxationTime: theta } of branchesOf(material)) {
        const share = (stiffness * beta * theta) / ((1 - theta * decay) ** 2 + (theta * frequency) ** 2);
        spring += share * theta * (frequency ** 2 + decay ** 2);
        damper += share;
      }
    }
    // An overdamped mode has no vibration, and any will do.
    decay = Math.min(damper / 2, 0.9 * Math.sqrt(spring));
    frequency = Math.sqrt(spring - decay ** 2);
  }
  return { frequency, decay };
}
