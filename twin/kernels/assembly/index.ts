// Every exported variable is an address or a constant that twin/kernels/workspace.ts sets by its name.
export * from "./assemble";
export * from "./cholesky";
export * from "./material";
export * from "./nodal";
export * from "./pairs";
export * from "./reduced";
export * from "./stress";
