-- Solves and thins out sudokus by pruning matrices of candidates, with lists for everything.
import Data.List (sum, transpose, (\\))

size :: Int
size = 12

type Matrix a = [[a]]
type Grid = Matrix Char
type Candidates = String

digits :: String
digits = "123456789"

chunks :: Int -> [a] -> [[a]]
chunks n xs = if null xs then [] else take n xs : chunks n (drop n xs)

rows, columns, boxes :: Matrix a -> Matrix a
rows = id
columns = transpose
boxes = map concat . concatMap transpose . chunks 3 . map (chunks 3)

candidates :: Grid -> Matrix Candidates
candidates = map (map (\c -> if c == '.' then digits else [c]))

isSingle :: [a] -> Bool
isSingle xs = case xs of
  [_] -> True
  _   -> False

-- Strikes out what is fixed elsewhere in the unit.
strike :: [Candidates] -> [Candidates]
strike unit = [if isSingle cs then cs else cs \\ fixed | cs <- unit]
  where fixed = concat (filter isSingle unit)

-- Fixes a digit that has only one place in the unit.
place :: [Candidates] -> [Candidates]
place unit = map narrow unit
  where
    everything = concat unit
    lonely = [d | d <- digits, length (filter (== d) everything) == 1]
    narrow cs = case filter (`elem` lonely) cs of
      [d] -> [d]
      _   -> cs

prune :: Matrix Candidates -> Matrix Candidates
prune = by boxes . by columns . by rows
  where by view = view . map (place . strike) . view

settle :: Matrix Candidates -> Matrix Candidates
settle m = let n = prune m in if n == m then m else settle n

distinct :: Eq a => [a] -> Bool
distinct []       = True
distinct (x : xs) = x `notElem` xs && distinct xs

isHopeless :: Matrix Candidates -> Bool
isHopeless m = any (any null) m || not (all isSafe (rows m ++ columns m ++ boxes m))
  where isSafe unit = distinct [d | [d] <- unit]

-- Tries each candidate of a cell that has the fewest.
expand :: Matrix Candidates -> [Matrix Candidates]
expand m = [above ++ [left ++ [c] : right] ++ below | c <- cell]
  where
    fewest = foldr1 min (filter (> 1) (map length (concat m)))
    isBest cs = length cs == fewest
    (above, row : below) = break (any isBest) m
    (left, cell : right) = break isBest row

solutions :: Grid -> [Grid]
solutions = go . candidates
  where
    go m | isHopeless n         = []
         | all (all isSingle) n = [map concat n]
         | otherwise            = concatMap go (expand n)
      where n = settle m

next :: Int -> Int
next s = (s * 1103515245 + 12345) `mod` 2147483648

shuffle :: Int -> [a] -> [a]
shuffle seed xs = case splitAt ((seed `div` 256) `mod` max 1 (length xs)) xs of
  (front, x : back) -> x : shuffle (next seed) (front ++ back)
  _                 -> []

blank :: Int -> Grid -> Grid
blank k grid = chunks 9 [if i == k then '.' else c | (i, c) <- zip [0 ..] (concat grid)]

-- Blanks cells for as long as the solution stays the only one.
thinOut :: Int -> Grid -> Grid
thinOut seed full = foldl attempt full (shuffle seed [0 .. 80])
  where attempt grid k = let fewer = blank k grid in if isSingle (take 2 (solutions fewer)) then fewer else grid

puzzle :: Int -> Grid
puzzle seed = thinOut seed (head (solutions (shuffle seed digits : replicate 8 (replicate 9 '.'))))

render :: Grid -> String
render = unlines . map (unwords . chunks 3)

main :: IO ()
main = do
  let puzzles = map puzzle (take size (iterate next 2024))
  putStr (render (head puzzles))
  print (sum [length (filter (/= '.') (concat p)) | p <- puzzles])
