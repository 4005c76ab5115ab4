-- Plan three days of exams in two rooms. No group of students sits two exams at once, and as few as possible sit two
-- on one day.

import CLP.FD.Extra
import Data.List (nub, tails)

data Exam = Algebra | Logic | Compilers | Databases | Networks | Graphics | Statistics | Ethics
  deriving (Eq, Show)

-- The exams of each group of students.
groups :: [[Exam]]
groups =
  [ [Algebra, Logic, Statistics, Ethics]
  , [Logic, Compilers, Databases]
  , [Compilers, Networks, Graphics]
  , [Databases, Networks, Statistics]
  , [Algebra, Graphics, Ethics]
  ]

days :: [String]
days = ["Monday", "Tuesday", "Wednesday"]

-- Each exam gets a slot. Slots 0 and 1 are the first day's morning and afternoon, and so on.
timetable :: Maybe (Int, [(Exam, Int)])
timetable = fmap (\(crowded, chosen) -> (crowded, zip exams chosen)) (minimizing sameDay slots rules)
 where
  exams = nub (concat groups)
  slots = take (length exams) (domain 0 (2 * length days - 1))
  slot exam = head [s | (e, s) <- zip exams slots, e == exam]
  day exam  = slot exam `divFD` 2
  rules =
    allC (allDifferent . map slot) groups
      /\ cumulative [(s, 1, 1) | s <- slots] 2
      /\ day Logic <# day Compilers
      /\ (day Ethics =# 0 `implies` slot Ethics =# 1)
  sameDay = foldr (+) 0 [truth (day a =# day b) | group <- groups, a : later <- tails group, b <- later]

main :: IO ()
main = case timetable of
  Nothing              -> putStrLn "There is no such timetable."
  Just (crowded, plan) -> do
    sequence_ [putStrLn (name ++ ": " ++ show [exam | (exam, s) <- plan, s == n]) | (n, name) <- zip [0 ..] slotNames]
    putStrLn ("Pairs of exams that a group sits on one day: " ++ show crowded)
   where slotNames = [day ++ " " ++ half | day <- days, half <- ["morning", "afternoon"]]
