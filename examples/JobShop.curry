-- Finish all jobs as early as possible. A job is a sequence of steps, and a machine does one step at a time.

import CLP.FD.Extra
import Data.List (last, nub)

-- A machine, and how long the step takes there.
type Step = (String, Int)

jobs :: [[Step]]
jobs =
  [ [("saw", 3), ("drill", 2), ("lathe", 4), ("paint", 2)]
  , [("drill", 4), ("saw", 2), ("paint", 3), ("lathe", 1)]
  , [("lathe", 5), ("drill", 3), ("saw", 2), ("paint", 4)]
  , [("saw", 4), ("lathe", 3), ("paint", 2), ("drill", 3)]
  , [("paint", 1), ("lathe", 2), ("drill", 5), ("saw", 4)]
  ]

machines :: [String]
machines = nub (map fst (concat jobs))

-- When the last job ends, and when each step starts.
schedule :: Maybe (Int, [Int])
schedule = minimizing end (map fst (concat plan)) (allC inOrder plan /\ allC oneAtATime machines)
 where
  plan    = [zip (domain 0 horizon) job | job <- jobs]
  horizon = foldr (+) 0 (map snd (concat jobs))
  finish (start, (_, time)) = start + fd time
  end = maximumFD (map (finish . last) plan)
  inOrder steps      = andC (zipWith (\step (next, _) -> finish step <=# next) steps (tail steps))
  oneAtATime machine = disjunctive [(start, time) | (start, (m, time)) <- concat plan, m == machine]

-- A row for each machine, with the letter of the job that it works on at each moment.
chart :: Int -> [Int] -> String
chart end starts = unlines [map (at machine) [0 .. end - 1] ++ " " ++ machine | machine <- machines]
 where
  steps = zip starts [(letter, step) | (letter, job) <- zip ['A' ..] jobs, step <- job]
  at machine t = head ([letter | (s, (letter, (m, time))) <- steps, m == machine, s <= t, t < s + time] ++ ".")

main :: IO ()
main = case schedule of
  Nothing            -> putStrLn "There is no schedule."
  Just (end, starts) -> putStr (chart end starts) >> putStrLn ("All jobs are done at " ++ show end ++ ".")
