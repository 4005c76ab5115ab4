leftwards, indirect :: Int
leftwards = let n = n + 1 ? 0 in n
indirect = let xs = grow xs in head xs
  where grow ys = [0 ? head ys + 1 ? head ys + 2]

caught :: IOError -> IO ()
caught _ = putStrLn "caught"

-- The last branch raises, after the first has failed.
raised :: IO ()
raised = catch (if t == 1 then failed else error "two") caught >> catch (print t) caught
  where t = 1 ? 2 :: Int

-- An effect has settled the choice before the action goes wrong.
settled :: IO ()
settled = catch (doSolve (t =:= 2) >> putStrLn "two" >> failed) caught >> print t
  where t = 1 ? 2 :: Int

bound :: IO ()
bound = catch (doSolve (x =:= 'x') >> error "late") caught >> print x
  where x free
