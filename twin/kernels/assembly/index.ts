// Every exported variable is an address or a constant that twin/kernels/workspace.ts sets by its name.
export * from "./assemble";
export * from "./cholesky";
export { evaluateLaws } from "./law";
export { branches, branchRoom, regionCount, regions } from "./material";
export * from "./nodal";
export * from "./pairs";
export * from "./reduced";
export * from "./reduced-axial";
export { respondReduced } from "./reduced-law";
export { sampleScalars, traceCount, traceSlopes, traceTests } from "./reduced-solid";
export {
  bendStrain,
  bendStress,
  gaugeStrains,
  lawEnergy,
  sampleCount,
  sampledCount,
  sampledTangents,
  sampleField,
  sampleRecords,
  sampleStrains,
  sampleTests,
  sampleVolumes,
  stiffnessScales,
  strainsPerRegion,
} from "./reduced-strain";
export {
  bendCreep,
  coupling,
  knownStress,
  lastBendStress,
  nextStrain,
  regionScratch,
  strainRate,
  viscousGains,
  weightedCoupling,
} from "./reduced-stress";
export * from "./reduced-strokes";
export { advanceStress } from "./stress";
export * from "./system";
export * from "./totals";
