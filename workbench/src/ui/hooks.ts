import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../data/project";

export interface Asked<T> {
  value?: T | undefined;
  error?: string;
  isPending: boolean;
}

/** The answer about `subject`. It is asked for again when `moment` changes, and kept meanwhile. */
export function useAnswer<T>(
  subject: string,
  moment: unknown,
  ask: () => Promise<T> | undefined,
): Asked<T> {
  const [answer, setAnswer] = useState<{
    subject: string;
    value?: T | undefined;
    error?: string;
  }>();
  useEffect(() => {
    let isWanted = true;
    Promise.resolve(ask()).then(
      (value) => isWanted && setAnswer({ subject, value }),
      (error) => isWanted && setAnswer({ subject, error: messageOf(error) }),
    );
    return () => {
      isWanted = false;
    };
  }, [subject, moment]);
  return answer?.subject === subject ? { ...answer, isPending: false } : { isPending: true };
}

/** A form's submit handler, with why it last failed and whether it is under way. */
export function useSubmit(work: () => Promise<unknown>) {
  const [error, setError] = useState("");
  const [isBusy, setBusy] = useState(false);
  const submit = (event: Event) => {
    event.preventDefault();
    setError("");
    setBusy(true);
    work()
      .catch((why) => setError(messageOf(why)))
      .finally(() => setBusy(false));
  };
  return { submit, error, isBusy };
}

/** Follows the pointer until it is released. */
export function drag(
  move: (event: PointerEvent) => void,
  drop?: (event: PointerEvent) => void,
): void {
  const done = new AbortController();
  addEventListener("pointermove", move, done);
  addEventListener(
    "pointerup",
    (event) => {
      done.abort();
      drop?.(event);
    },
    done,
  );
}
