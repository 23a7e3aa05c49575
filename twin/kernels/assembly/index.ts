// Every exported variable is an address or a constant that twin/kernels/workspace.ts sets by its name.
export * from "./cholesky";
export * from "./elements";
export { creepRatio, creepTime, lambda, mu, retardationTime } from "./material";
export * from "./nodal";
export * from "./reduced";
