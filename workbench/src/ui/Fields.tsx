// The fields of a view, made from its operator's description.

import { state, views } from "../data/project";
import type { Json, Operator, Parameter, Params } from "../data/types";
import * as format from "../format";
import { Choose } from "./parts";

/** What has been typed for each parameter. Nothing means its default. */
export type Typed = Record<string, string>;

/** As the server takes them. A text is quoted, or `5` would become a number. */
export function toParams(operator: Operator, typed: Typed): Params {
  const write = ([name, text]: [string, string]): [string, string | null] => {
    const form = operator.params.find((param) => param.name === name)?.form;
    if (text.trim() === "") return [name, null];
    return [name, form === "text" || form === "choice" ? JSON.stringify(text) : text];
  };
  return Object.fromEntries(Object.entries(typed).map(write));
}

const written = (value: Json): string =>
  value === null
    ? ""
    : typeof value === "string"
      ? value
      : JSON.stringify(value).replaceAll(",", ", ");

/** Help is Markdown with nothing but `code` in it. */
export function Help({ text }: { text: string }) {
  return <>{text.split("`").map((part, i) => (i % 2 ? <code key={`${i}`}>{part}</code> : part))}</>;
}

export function Sources(props: {
  operator: Operator;
  own: string;
  from: string[];
  onChange: (from: string[]) => void;
}) {
  const { operator, from } = props;
  const count = Math.max(operator.inputs.length, from.length + Number(operator.variadic));
  const others = views.value.map(({ name }) => name).filter((name) => name !== props.own);
  const set = (position: number, name: string) => {
    const next = Array.from({ length: count }, (_, i) => (i === position ? name : (from[i] ?? "")));
    while (next.at(-1) === "") next.pop();
    props.onChange(operator.variadic ? next.filter(Boolean) : next);
  };
  return (
    <>
      {Array.from({ length: count }, (_, position) => {
        const label = operator.inputs[position] ?? `input ${position + 1}`;
        return (
          <div class="field source" key={label}>
            <span>{label}</span>
            <Choose
              label={label}
              value={from[position] ?? ""}
              options={[["", "none"], ...others]}
              onChange={(name) => set(position, name)}
            />
          </div>
        );
      })}
    </>
  );
}

export function Parameters(props: {
  operator: Operator;
  typed: Typed;
  onChange: (name: string, text: string) => void;
}) {
  const isRare = (param: Parameter) => param.setting || param.name === "copy";
  const fields = (params: Parameter[]) =>
    params.map((param) => (
      <Field
        key={param.name}
        param={param}
        text={props.typed[param.name] ?? ""}
        onChange={(text) => props.onChange(param.name, text)}
      />
    ));
  const rare = props.operator.params.filter(isRare);
  return (
    <>
      {fields(props.operator.params.filter((param) => !isRare(param)))}
      {rare.length > 0 && (
        <details class="more">
          <summary>More: {rare.map(({ name }) => name).join(", ")}</summary>
          {fields(rare)}
        </details>
      )}
    </>
  );
}

function Field({
  param,
  text,
  onChange,
}: {
  param: Parameter;
  text: string;
  onChange: (text: string) => void;
}) {
  const fallback =
    (param.setting ? state.value?.settings[param.name] : undefined) ?? written(param.default);
  const choices = param.form === "bool" ? ["true", "false"] : param.choices;
  const bare =
    param.unit === "rad"
      ? "give its unit, such as deg"
      : `a bare number is in ${format.unit(param.unit ?? "") || "your currency"}`;
  return (
    <div class="field">
      <span>
        {param.name}
        {param.required && <em> required</em>}
      </span>
      {choices.length > 0 ? (
        <Choose
          label={param.name}
          value={text}
          options={[["", fallback ? `default (${fallback})` : "none"], ...choices]}
          onChange={onChange}
        />
      ) : (
        <input
          aria-label={param.name}
          value={text}
          placeholder={fallback}
          required={param.required && !fallback}
          spellcheck={false}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
      <small>
        <Help text={param.help} />
        {choices.length === 0 &&
          param.form !== "text" &&
          ` It is ${param.type}${param.unit ? `; ${bare}` : ""}.`}
      </small>
    </div>
  );
}
