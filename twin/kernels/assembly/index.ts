// Every exported variable is an address or a constant that twin/kernels/workspace.ts sets by its name.
export * from "./assemble";
export * from "./cholesky";
export { evaluateLaws } from "./law";
export { branches, branchRoom, regionCount, regions } from "./material";
export * from "./nodal";
export * from "./pairs";
export * from "./reduced";
export {
  bendStrain,
  bendStress,
  gaugeStrains,
  lawEnergy,
  respondReduced,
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
} from "./reduced-law";
export {
  bendCreep,
  coupling,
  knownStress,
  lastBendStress,
  nextStrain,
  regionScratch,
  strainRate,
  weightedCoupling,
} from "./reduced-stress";
export * from "./stress";
