// The dashboard's flow: its nodes and wires. The build fills in the templates and scripts from their source files.
import { FLOW_VERSION, type FlowNode, VERSION_VARIABLE } from "./flow-format.ts";

/** Give the text for a node, by the name of its source. */
export interface Sources {
  widget(name: string): string;
  script(name: string): string;
  readonly style: string;
}

/** Ids never change, for an upgrade tells our nodes from the user's by them. */
const idOf = (name: string): string => `softarm-page-${name}`;
const [TAB, TWIN, BASE, THEME, PAGE] = ["tab", "twin", "base", "theme", "main"].map(idOf);

const HOW_IT_WORKS = `Each browser's header says which arm it shows, and the flow follows only those arms.
The header shares that arm and its status with the other widgets, which is why "health" needs no wire.
For a flow of your own that runs with no page open, add another state or status node.`;

function place(name: string, type: string, [x, y]: number[], wires: string[][], properties: object): FlowNode {
  return { id: idOf(name), type, z: TAB, ...properties, x, y, wires: wires.map((output) => output.map(idOf)) };
}

function group(name: string, order: number, width: number, className = "sa-group"): FlowNode {
  const layout = { page: PAGE, order, width, height: 1, showTitle: false, className };
  return { id: idOf(`group-${name.toLowerCase()}`), type: "ui-group", name, ...layout, visible: true, disabled: false };
}

function frame(): FlowNode[] {
  const info = "The live page of softarm-twin. Edit it as any flow: your edits survive restarts and upgrades.";
  return [
    {
      id: TAB,
      type: "tab",
      label: "Soft arm",
      info,
      env: [{ name: VERSION_VARIABLE, value: `${FLOW_VERSION}`, type: "str" }],
    },
    { id: TWIN, type: "softarm-twin", name: "", broker: "", tls: "", arm: "" },
    {
      id: BASE,
      type: "ui-base",
      name: "softarm",
      path: "/dashboard",
      includeClientData: true,
      // So that a reply goes only to the browser that asked.
      acceptsClientConfig: ["ui-notification", "ui-control", "ui-template"],
      headerContent: "page",
      navigationStyle: "none",
      titleBarStyle: "fixed",
      // The dashboard's own notice of a lost connection would cover Stop.
      showDisconnectNotification: false,
      showReconnectNotification: false,
      allowInstall: false,
    },
    {
      id: THEME,
      type: "ui-theme",
      name: "Instrument",
      colors: {
        surface: "#0b1017",
        primary: "#3dd6c3",
        bgPage: "#0b1017",
        groupBg: "#131a24",
        groupOutline: "#222c3a",
      },
      sizes: {
        density: "default",
        pagePadding: "12px",
        groupGap: "12px",
        groupBorderRadius: "10px",
        widgetGap: "12px",
      },
    },
    {
      id: PAGE,
      type: "ui-page",
      name: "Soft arm twin",
      ui: BASE,
      theme: THEME,
      path: "/arm",
      layout: "grid",
      order: 1,
      className: "sa-page",
      breakpoints: [
        { name: "Phone", px: 0, cols: 3 },
        { name: "Tablet", px: 760, cols: 9 },
        { name: "Desktop", px: 1100, cols: 12 },
      ],
    },
    group("Arm", 1, 5),
    group("Planner", 2, 4),
    group("Health", 3, 3, "sa-group sa-wide"),
    group("Charts", 4, 12),
  ];
}

export function createFlow(sources: Sources): FlowNode[] {
  const template = (name: string, format: string, scope: object): object => {
    const unplaced = { group: "", page: "", ui: "", order: 1, width: 0, height: 0 };
    return { name, ...unplaced, ...scope, format, passthru: false };
  };
  const widget = (name: string, inGroup: string, order = 1): object =>
    template(name, sources.widget(name), { templateScope: "local", group: idOf(`group-${inGroup}`), order });
  const onPage = (templateScope: string): object => ({ templateScope, page: PAGE });
  const script = (name: string, file: string): object => ({ name, func: sources.script(file), outputs: 1 });
  const twin = (name: string, own: object = {}): object => ({ name, twin: TWIN, arm: "", ...own });
  const route = (topics: string[]): object => {
    const rules = topics.map((topic) => ({ t: "eq", v: topic, vt: "str" }));
    return { name: topics.join(" or "), property: "topic", propertyType: "msg", rules, outputs: topics.length };
  };
  const failures = (name: string, scope: string[]): object => ({ name, scope: scope.map(idOf) });
  const payload = { value: "payload", valueType: "msg", quantity: "", unit: "", timeUnit: "s" };
  const tick = { name: "tick", props: [], repeat: "0.5", once: true, onceDelay: 0.1 };

  return [
    ...frame(),
    place("style", "ui-template", [110, 40], [[]], template("style", sources.style, onPage("page:style"))),
    place("note", "comment", [180, 520], [], { name: "How this flow works", info: HOW_IT_WORKS }),

    place("all", "softarm-status", [130, 120], [["list"], []], twin("every arm", { arm: "+" })),
    place("tick", "inject", [110, 180], [["list", "watched"]], tick),
    place("list", "function", [340, 120], [["header"]], script("list the arms", "list-arms")),
    place(
      "header",
      "ui-template",
      [760, 160],
      [["asked"]],
      template("header", sources.widget("header"), onPage("widget:page")),
    ),
    place("asked", "switch", [920, 160], [["stop"], ["watched"]], route(["stop", "watch"])),
    place("stop", "softarm-command", [1090, 100], [["header"]], twin("stop", { timeout: 3 })),
    place("stop-failed", "catch", [560, 60], [["header"]], failures("stop failed", ["stop"])),

    place("watched", "function", [340, 340], [["status", "shape", "state"]], script("watched arms", "watched-arms")),
    place("status", "softarm-status", [550, 240], [["header"], ["alarms"]], twin("status")),
    place("shape", "softarm-shape", [550, 340], [["arm"]], twin("shape")),
    place(
      "state",
      "softarm-state",
      [550, 420],
      [["charts", "planner", "controls"]],
      twin("state", { rate: 10, output: "peaks" }),
    ),
    place("health", "ui-template", [280, 40], [[]], widget("health", "health")),
    place("alarms", "ui-template", [760, 260], [[]], widget("alarms", "health", 2)),
    place("arm", "ui-template", [760, 340], [["handled"]], widget("arm", "arm")),
    place("handled", "switch", [960, 340], [["shape"], ["lead"], ["lead"]], route(["geometry", "aim", "push"])),
    place("lead", "softarm-command", [1190, 340], [["arm"]], twin("lead or pull", { timeout: 10 })),
    place("not-led", "catch", [540, 380], [["arm"]], failures("not led or pulled", ["lead"])),
    place("charts", "ui-template", [760, 420], [[]], widget("charts", "charts")),

    place("controls", "ui-template", [760, 700], [["controlled"]], widget("controls", "arm", 2)),
    place("controlled", "switch", [960, 700], [["set"], ["set"], ["slide"]], route(["damp", "adopt", "input"])),
    place("set", "softarm-command", [1200, 680], [["controls"]], twin("damp or adopt", { timeout: 300 })),
    place("slide", "softarm-input", [1200, 740], [["controls"]], twin("sliders", payload)),
    place("not-set", "catch", [540, 700], [["controls"]], failures("not set", ["set", "slide"])),

    place("planner", "ui-template", [760, 520], [["requested"]], widget("planner", "planner")),
    place("requested", "switch", [920, 520], [["plan"], ["move"]], route(["plan", "move"])),
    place("plan", "softarm-plan", [1090, 460], [["planner"]], twin("plan", { timeout: 60 })),
    place("move", "softarm-command", [1090, 600], [["planner"]], twin("move", { timeout: 30 })),
    place("refused", "catch", [540, 520], [["planner"]], failures("refused or failed", ["plan", "move"])),
  ];
}
