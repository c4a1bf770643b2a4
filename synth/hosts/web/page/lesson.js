// The lesson that this page has begun. The organ has one at a time, so another screen can end it.

import { onceButton } from "./controls.js";
import { send, state, watch } from "./link.js";
import { observed } from "./observed.js";

/** @typedef {import("./types.js").Lesson} Lesson */

/** `report` is how the lesson with this tag was last seen. */
const own = observed({ tag: "", report: /** @type {Lesson | null} */ (null) });

/** @param {Lesson | null | undefined} lesson */
export const isRunning = (lesson) => ["listening", "showing", "asking"].includes(lesson?.status ?? "");

export const ownLesson = () => own.report;

/** Resolves to whether the organ is listening for that control. */
export function beginLesson(action, target = "") {
  Object.assign(own, { tag: Math.random().toString(36).slice(2), report: null });
  return send("learn", { action, target, ask: true, tag: own.tag });
}

/** Ends this page's lesson, and leaves any other's alone. */
export function endLesson() {
  const { tag } = own;
  Object.assign(own, { tag: "", report: null });
  if (tag) send("learn", { action: null, tag });
}

/** @param {Lesson | null | undefined} lesson */
export const answerButtons = (lesson) =>
  Object.entries(lesson?.answers ?? {}).map(([answer, label]) =>
    onceButton(label, () => send("answer", { answer }), label, { key: answer }),
  );

watch("lesson", () => {
  const { lesson } = state;
  if (own.tag && lesson?.tag === own.tag) own.report = lesson;
  else if (own.report) {
    const text = `“${own.report.title}” was stopped from somewhere else, before it was finished.`;
    own.report = { ...own.report, answers: {}, ...(isRunning(own.report) && { status: "stopped", text }) };
  }
});
