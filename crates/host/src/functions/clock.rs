//! Clocks, and what the process has used.

use std::time::{SystemTime, UNIX_EPOCH};

use crate::os;

host_functions! {
    effect "hostProcessorMilliseconds" (_, _unit: ()) { Ok(os::usage().processor_time.as_millis() as i64) }

    effect "hostElapsedMilliseconds" (host, _unit: ()) { Ok(host.started.elapsed().as_millis() as i64) }

    effect "hostPeakMemory" (_, _unit: ()) { Ok(os::usage().peak_bytes) }

    effect "hostClockSeconds" (_, _unit: ()) { Ok(seconds_since_1970(SystemTime::now())) }

    effect "hostLocalOffset" (_, seconds: i64) { Ok(os::local_offset(seconds)) }
}

pub(super) fn seconds_since_1970(time: SystemTime) -> i64 {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_secs() as i64,
        Err(before) => -(before.duration().as_secs() as i64),
    }
}
