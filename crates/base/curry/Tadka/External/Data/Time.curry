--- The external operations of `Data.Time`, in the package time.
---
--- Dates are converted with years that start in March, so that a leap day is the last of its year.
module Tadka.External.Data.Time where

import Prelude.Internal (Done, effect)

--- Seconds since 1970.
data ClockTime = CTime Int

--- Year, month, day, hour, minute, second, and the seconds by which the zone is ahead of UTC.
data CalendarTime = CalendarTime Int Int Int Int Int Int Int

getClockTime :: IO ClockTime
getClockTime = CTime <$> effect hostClockSeconds ()

prim_toCalendarTime :: ClockTime -> IO CalendarTime
prim_toCalendarTime (CTime seconds) = inZone seconds <$> effect hostLocalOffset seconds

prim_toUTCTime :: ClockTime -> CalendarTime
prim_toUTCTime (CTime seconds) = inZone seconds 0

prim_toClockTime :: CalendarTime -> ClockTime
prim_toClockTime (CalendarTime year month day hour minute second zone) =
  CTime ((((firstOfMonth (12 * year + month - 1) + day - 1) * 24 + hour) * 60 + minute) * 60 + second - zone)

inZone :: Int -> Int -> CalendarTime
inZone seconds zone =
  CalendarTime (months `div` 12) (months `mod` 12 + 1) (days - firstOfMonth months + 1)
    (time `div` 3600) (time `div` 60 `mod` 60) (time `mod` 60) zone
 where
  (days, time) = divMod (seconds + zone) 86400
  -- 400 years have 4800 months and 146097 days, so the estimate is off by a month at most.
  estimate     = 12 * 1970 + days * 4800 `div` 146097
  months       = until (\m -> firstOfMonth m <= days) pred (estimate + 1)

--- The days from the start of 1970 to the start of a month, which is counted from January of year 0.
firstOfMonth :: Int -> Int
firstOfMonth months = 365 * year + leapDays + (153 * sinceMarch + 2) `div` 5 - 719468
 where
  (year, sinceMarch) = divMod (months - 2) 12
  leapDays           = year `div` 4 - year `div` 100 + year `div` 400

hostClockSeconds :: () -> Done Int
hostClockSeconds external

hostLocalOffset :: Int -> Done Int
hostLocalOffset external
