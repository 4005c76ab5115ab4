-- Shortest paths, a spanning tree and strong components of a road map, with heaps, maps and a state monad.
import Control.Monad (filterM, unless, when)
import Data.List (sort, sum)

size :: Int
size = 170

-- Maps from numbers, as binary tries.
data Map a = Nil | Bin (Maybe a) (Map a) (Map a)

find :: Int -> Map a -> Maybe a
find _ Nil = Nothing
find k (Bin here l r) | k == 0 = here | odd k = find (k `div` 2) l | otherwise = find (k `div` 2 - 1) r

alter :: (Maybe a -> a) -> Int -> Map a -> Map a
alter f k Nil = alter f k (Bin Nothing Nil Nil)
alter f k (Bin here l r)
  | k == 0    = let x = f here in x `seq` Bin (Just x) l r
  | odd k     = let t = alter f (k `div` 2) l in t `seq` Bin here t r
  | otherwise = let t = alter f (k `div` 2 - 1) r in t `seq` Bin here l t

store :: Int -> a -> Map a -> Map a
store k x = alter (const x) k

elements :: Map a -> [a]
elements Nil = []
elements (Bin here l r) = maybe [] (: []) here ++ elements l ++ elements r

class Queue q where
  none :: q a
  push :: Ord a => a -> q a -> q a
  pop :: Ord a => q a -> Maybe (a, q a)

data Pairing a = NoPairs | Pairs a [Pairing a]

meld :: Ord a => Pairing a -> Pairing a -> Pairing a
meld a b = case (a, b) of
  (NoPairs, _) -> b
  (_, NoPairs) -> a
  (Pairs x xs, Pairs y ys) -> if x <= y then Pairs x (b : xs) else Pairs y (a : ys)

instance Queue Pairing where
  none = NoPairs
  push x = meld (Pairs x [])
  pop NoPairs = Nothing
  pop (Pairs x heaps) = Just (x, inPairs heaps)
    where inPairs hs = case hs of
            a : b : more -> meld (meld a b) (inPairs more)
            [a]          -> a
            []           -> NoPairs

data Skew a = Bare | Skew a (Skew a) (Skew a)

skew :: Ord a => Skew a -> Skew a -> Skew a
skew Bare b = b
skew a@(Skew x l r) b = case b of
  Bare       -> a
  Skew y m n -> if x <= y then Skew x (skew r b) l else Skew y (skew n a) m

instance Queue Skew where
  none = Bare
  push x = skew (Skew x Bare Bare)
  pop Bare = Nothing
  pop (Skew x l r) = Just (x, skew l r)

data Road = Road { miles :: Int, from :: Int, to :: Int } deriving (Eq, Ord)
type Graph = Map [Road]

towns :: [Int]
towns = [0 .. size * size - 1]

roads :: [Road]
roads = [ Road (1 + noise `mod` 50) a b
        | x <- [0 .. size - 1], y <- [0 .. size - 1], (dx, dy) <- [(1, 0), (0, 1), (-1, 0), (0, -1)]
        , inside (x + dx), inside (y + dy)
        , let a = x * size + y, let b = a + dx * size + dy
        , let noise = (a * 7919 + b * 104729) * (a + 31) `div` 64, noise `mod` 7 /= 0 ]
  where inside n = 0 <= n && n < size

graphOf :: [Road] -> Graph
graphOf = foldl (\g road -> alter (maybe [road] (road :)) (from road) g) Nil

leaving :: Graph -> Int -> [Road]
leaving g town = maybe [] id (find town g)

distances :: Queue q => q (Int, Int) -> Graph -> Int -> Map Int
distances empty' g start = go (push (0, start) empty') Nil
  where
    go queue done = case pop queue of
      Nothing -> done
      Just ((d, town), rest) -> case find town done of
        Just _  -> go rest done
        Nothing -> go (foldr (\road -> push (d + miles road, to road)) rest (leaving g town)) (store town d done)

newtype State s a = State { runState :: s -> (a, s) }

instance Functor (State s) where
  fmap f m = m >>= return . f
instance Applicative (State s) where
  pure x = State (\s -> (x, s))
  f <*> x = f >>= \g -> fmap g x
instance Monad (State s) where
  m >>= k = State (\s -> case runState m s of (x, t) -> runState (k x) t)

gets :: (s -> a) -> State s a
gets f = State (\s -> (f s, s))

modify :: (s -> s) -> State s ()
modify f = State (\s -> let t = f s in t `seq` ((), t))

representative :: Int -> State (Map Int) Int
representative town = gets (find town) >>= maybe (return town) climb
  where
    climb parent = do
      top <- representative parent
      when (top /= parent) (modify (store town top))
      return top

spanningTree :: [Road] -> [Road]
spanningTree candidates = fst (runState (filterM joins (sort candidates)) Nil)
  where
    joins road = do
      a <- representative (from road)
      b <- representative (to road)
      when (a /= b) (modify (store (max a b) (min a b)))
      return (a /= b)

data Walk = Walk { seen :: Map (), finished :: [Int] }

visit :: Graph -> Int -> State Walk ()
visit g town = do
  isKnown <- gets (maybe False (const True) . find town . seen)
  unless isKnown $ do
    modify (\w -> w { seen = store town () (seen w) })
    mapM_ (visit g . to) (leaving g town)
    modify (\w -> w { finished = town : finished w })

components :: [Road] -> [[Int]]
components rs = filter (not . null) (fst (runState (mapM component order) (Walk Nil [])))
  where
    order = finished (snd (runState (mapM_ (visit (graphOf rs)) towns) (Walk Nil [])))
    back = graphOf [r { from = to r, to = from r } | r <- rs]
    component town = modify (\w -> w { finished = [] }) >> visit back town >> gets finished

main :: IO ()
main = do
  let g = graphOf roads
      starts = [size * k + k | k <- [10, 40 .. size - 1]]
  print [sum (elements (distances (none :: Pairing (Int, Int)) g s)) | s <- starts]
  print [sum (elements (distances (none :: Skew (Int, Int)) g s)) | s <- starts]
  print (sum (map miles (spanningTree roads)))
  print (length (components roads))
