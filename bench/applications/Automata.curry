-- Regular expressions to minimal automata by derivatives, and a satisfiability solver, over derived orders.
import Data.List (nub, partition, sort, sum)
import Data.Maybe (fromJust, isJust, listToMaybe, mapMaybe)

size :: Int
size = 10

-- Red-black trees.
data Colour = R | B
data Map k v = E | T Colour (Map k v) (k, v) (Map k v)

find :: Ord k => k -> Map k v -> Maybe v
find _ E = Nothing
find x (T _ l (k, v) r) | x < k = find x l | x > k = find x r | otherwise = Just v

add :: Ord k => k -> v -> Map k v -> Map k v
add key value m = case into m of T _ l x r -> T B l x r
  where
    into E = T R E (key, value) E
    into (T c l x r) = case compare key (fst x) of
      LT -> balance c (into l) x r
      GT -> balance c l x (into r)
      EQ -> T c l (key, value) r

balance :: Colour -> Map k v -> (k, v) -> Map k v -> Map k v
balance colour left middle right = case (colour, left, right) of
  (B, T R (T R a x b) y c, d) -> T R (T B a x b) y (T B c middle d)
  (B, T R a x (T R b y c), d) -> T R (T B a x b) y (T B c middle d)
  (B, a, T R (T R b y c) z d) -> T R (T B a middle b) y (T B c z d)
  (B, a, T R b y (T R c z d)) -> T R (T B a middle b) y (T B c z d)
  _                           -> T colour left middle right

fromList :: Ord k => [(k, v)] -> Map k v
fromList = foldl (\m (k, v) -> add k v m) E

(!) :: Ord k => Map k v -> k -> v
m ! k = fromJust (find k m)

data Regex = Never | Done | Letter Char | Then Regex Regex | Any [Regex] | Many Regex | Not Regex
  deriving (Eq, Ord)

andThen :: Regex -> Regex -> Regex
andThen a b = case (a, b) of
  (Never, _)    -> Never
  (_, Never)    -> Never
  (Done, _)     -> b
  (Then x y, _) -> Then x (andThen y b)
  _             -> Then a b

oneOf :: [Regex] -> Regex
oneOf rs = case nub (sort (concatMap parts rs)) of
    []   -> Never
    [r]  -> r
    more -> Any more
  where parts r = case r of { Never -> []; Any more -> more; _ -> [r] }

accepts :: Regex -> Bool
accepts r = case r of
  Done     -> True
  Then a b -> accepts a && accepts b
  Any rs   -> any accepts rs
  Many _   -> True
  Not a    -> not (accepts a)
  _        -> False

derive :: Char -> Regex -> Regex
derive c r = case r of
  Letter d | c == d -> Done
  Then a b          -> oneOf (andThen (derive c a) b : [derive c b | accepts a])
  Any rs            -> oneOf (map (derive c) rs)
  Many a            -> andThen (derive c a) r
  Not a             -> Not (derive c a)
  _                 -> Never

alphabet :: String
alphabet = "abc"

-- Each state with whether it accepts, and its successors.
type Automaton = [(Int, (Bool, [Int]))]

automaton :: Regex -> Automaton
automaton r = explore (add r 0 E) 1 [r]
  where
    explore _     _ []         = []
    explore known n (s : todo) = (known ! s, (accepts s, map (known' !) targets)) : explore known' n' todo'
      where
        targets = [derive c s | c <- alphabet]
        (known', n', todo') = foldl note (known, n, todo) targets
    note (known, n, todo) t = if isJust (find t known) then (known, n, todo) else (add t n known, n + 1, t : todo)

minimalSize :: Automaton -> Int
minimalSize states = refine 0 (fromList [(s, fromEnum final) | (s, (final, _)) <- states])
  where
    refine before classes = if count == before then count else refine count (fromList numbered)
      where
        (count, _, numbered) = foldl number (0, E, []) [(s, map (classes !) (s : ts)) | (s, (_, ts)) <- states]
    number (n, seen, done) (s, signature) = case find signature seen of
      Just k  -> (n, seen, (s, k) : done)
      Nothing -> (n + 1, add signature n seen, (s, n) : done)

-- An `a` so many letters before the end, or no `cc` anywhere.
sample :: Int -> Regex
sample n = oneOf [foldr1 andThen (everything : Letter 'a' : replicate n letter), Not (foldr1 andThen twice)]
  where
    letter = oneOf (map Letter alphabet)
    everything = Many letter
    twice = [everything, Letter 'c', Letter 'c', everything]

data Literal = Yes (Int, Int) | No (Int, Int) deriving Eq
type Clause = [Literal]

opposite :: Literal -> Literal
opposite (Yes v) = No v
opposite (No v)  = Yes v

assume :: Literal -> [Clause] -> [Clause]
assume l clauses = [filter (/= opposite l) c | c <- clauses, l `notElem` c]

models :: [Clause] -> [[Literal]]
models clauses
  | null clauses     = [[]]
  | any null clauses = []
  | otherwise        = case listToMaybe (mapMaybe only clauses) of
      Just l  -> try l
      Nothing -> let l = head (head clauses) in try l ++ try (opposite l)
  where
    only c = case c of { [l] -> Just l; _ -> Nothing }
    try l = map (l :) (models (assume l clauses))

queens :: Int -> [Clause]
queens n = [[Yes (r, c) | c <- [1 .. n]] | r <- [1 .. n]] ++ [[No p, No q] | p <- squares, q <- squares, p < q, attacks p q]
  where
    squares = [(r, c) | r <- [1 .. n], c <- [1 .. n]]
    attacks (a, b) (c, d) = a == c || b == d || abs (a - c) == abs (b - d)

main :: IO ()
main = do
  let machine = automaton (sample size)
  print (length machine, minimalSize machine)
  let boards = map (fst . partition (\l -> case l of { Yes _ -> True; No _ -> False })) (models (queens (size - 1)))
  print (length boards, sum [r * c | board <- boards, Yes (r, c) <- board])
