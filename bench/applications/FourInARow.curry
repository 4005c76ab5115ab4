-- Plays four in a row against itself, by alpha-beta pruning of a lazy game tree.
import Data.List (maximum, sortBy, sum, tails, transpose)

size :: Int
size = 6

data Player = Red | Yellow deriving (Eq, Show)
data Cell = Free | Taken Player deriving Eq
data Position = Position { turn :: Player, stacks :: [[Player]], history :: [Int] }

width, height :: Int
width = 7
height = 6

opponent :: Player -> Player
opponent Red    = Yellow
opponent Yellow = Red

start :: Position
start = Position Red (replicate width []) []

play :: Position -> Int -> Position
play (Position p columns moves) k =
  Position (opponent p) [if i == k then column ++ [p] else column | (i, column) <- zip [0 ..] columns] (k : moves)

successors :: Position -> [Position]
successors pos = [play pos k | k <- [3, 2, 4, 1, 5, 0, 6], length (stacks pos !! k) < height]

board :: Position -> [[Cell]]
board pos = [take height (map Taken column ++ repeat Free) | column <- stacks pos]

diagonals :: [[a]] -> [[a]]
diagonals = foldr (\column rest -> skew column ([] : rest)) []
  where
    skew cells runs = case (cells, runs) of
      (c : cs, r : rs) -> (c : r) : skew cs rs
      _                -> map (: []) cells ++ runs

windows :: [[Cell]] -> [[Cell]]
windows b = [[p, q, r, s] | run <- runs, p : q : r : s : _ <- tails run]
  where runs = b ++ transpose b ++ diagonals b ++ diagonals (reverse b)

won :: Int
won = 100000

-- For the player whose turn it is.
estimate :: Position -> Int
estimate pos = sum (map worth (windows (board pos)))
  where
    worth window = case (owned (turn pos) window, owned (opponent (turn pos)) window) of
      (n, 0) -> weight n
      (0, n) -> negate (weight n)
      _      -> 0
    owned p = length . filter (== Taken p)
    weight n = [0, 1, 8, 40, won] !! n

data Tree a = Node a [Tree a]

instance Functor Tree where
  fmap f (Node x ts) = Node (f x) (map (fmap f) ts)

root :: Tree a -> a
root (Node x _) = x

grow :: (a -> [a]) -> a -> Tree a
grow f x = Node x (map (grow f) (f x))

cut :: Int -> Tree Int -> Tree Int
cut depth (Node x ts) = Node x (if depth == 0 || isDecided x then [] else map (cut (depth - 1)) ts)

isDecided :: Int -> Bool
isDecided score = abs score > won `div` 2

-- The likeliest moves first, in the upper levels.
order :: Int -> Tree Int -> Tree Int
order depth t@(Node x ts)
  | depth == 0 = t
  | otherwise  = Node x (sortBy (\a b -> root a <= root b) (map (order (depth - 1)) ts))

negamax :: Int -> Int -> Tree Int -> Int
negamax alpha beta (Node x ts) = if null ts then x else go alpha ts
  where
    go best []         = best
    go best (t : more) = let v = negate (negamax (negate beta) (negate best) t)
                         in if v >= beta then v else go (max best v) more

value :: Position -> Int
value = negate . negamax (-10 * won) (10 * won) . order 2 . cut (size - 1) . fmap estimate . grow successors

respond :: Position -> Position
respond pos = head [p | (v, p) <- rated, v == maximum (map fst rated)]
  where rated = [(value p, p) | p <- successors pos]

game :: Position -> Position
game = until (\pos -> isDecided (estimate pos) || null (successors pos)) respond

render :: Position -> String
render = unlines . reverse . map (map symbol) . transpose . board
  where symbol cell = case cell of
          Free    -> '.'
          Taken p -> head (show p)

main :: IO ()
main = do
  let end = game start
  putStr (render end)
  print (reverse (history end))
