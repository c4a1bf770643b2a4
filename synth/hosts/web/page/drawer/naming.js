// A name that the organ would refuse is caught here, where the field can be pointed to.

import { toast } from "../toasts.js";

/** Whether `text` will do as the name of a `thing`. If not, says so and goes to the `field`. */
export function isNamed(text, thing, field) {
  if (text.trim()) return true;
  toast(`Type a name for the ${thing} first.`, "error");
  field?.focus();
  return false;
}
