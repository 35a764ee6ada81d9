import { render } from "preact";
import { keepFocus } from "./data/focus";
import { keepLayers } from "./data/layers";
import { follow } from "./data/project";
import { App } from "./ui/App";
import "./styles/base.css";
import "./styles/frame.css";
import "./styles/dock.css";
import "./styles/panels.css";

keepFocus();
keepLayers();
follow();
render(<App />, document.body.appendChild(document.createElement("div")));
