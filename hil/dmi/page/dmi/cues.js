// When the speed and distance monitoring calls for a sound (chapter 7 and 8.2.2).

import { among } from "./visibility.js";

const STEP_M = 50; // a target that recedes by more than this is another target, and not a correction of the position

/** The sounds to play once, as the display goes from one state to the next. */
export function cues(before, now) {
  const [was, is] = [before.supervision, now.supervision];
  const newTarget = is?.monitoring === "tsm" && was?.monitoring === "tsm" && isAnotherTarget(was, is);
  const leavesCeiling = is && is.monitoring !== "csm" && (was?.monitoring ?? "csm") === "csm";
  const overspeeds = isOverTargetSpeed(is) && !isOverTargetSpeed(was);
  const turns = before.mode === "SM" && now.mode === "SM" && now.manoeuvre_direction !== before.manoeuvre_direction;
  return [
    (leavesCeiling || newTarget) && !among("LS AD", now.mode) && "Sinfo", // 7.4.1.1 and 7.5.1.1
    overspeeds && now.mode !== "AD" && "S1", // 7.4.3.3
    before.brake && !now.brake && !before.request && "Sinfo", // 8.2.2.3.6
    turns && "Sinfo", // 8.2.3.10.4
  ].filter(Boolean);
}

/** 7.2.3.3 and 7.4.4.3. */
export const warns = ({ supervision, mode }) => supervision?.status === "warning" && mode !== "AD";

const isOverTargetSpeed = (supervision) => supervision?.monitoring === "tsm" && supervision.status === "overspeed";

const isAnotherTarget = (was, is) =>
  is.target_kmh !== was.target_kmh || is.target_distance_m > was.target_distance_m + STEP_M;
