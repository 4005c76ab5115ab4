-- Compresses a generated text with LZW and with Huffman codes, and expands it again.
import Data.Char (chr, ord)
import Data.List (group, insertBy, sort, sortBy, sum)

size :: Int
size = 60000

next :: Int -> Int
next s = (s * 1103515245 + 12345) `mod` 2147483648

text :: String
text = unwords (map word (take size (iterate next 1)))
  where
    word s = concat [syllables !! ((s `div` k) `mod` 11) | k <- take (1 + s `div` 8 `mod` 3) [64, 4096, 262144]]
    syllables = words "ka ta dal mir chi hal di jee ra na e"

-- LZW. The table of the packer is a trie, whose children are in a search tree.

data Trie = Empty | Node Char Int Trie Trie Trie

initial :: Int -> Int -> Trie
initial low high
  | low > high = Empty
  | otherwise  = let m = (low + high) `div` 2 in Node (chr m) m Empty (initial low (m - 1)) (initial (m + 1) high)

-- The code of the longest known prefix, the rest of the text, and the table with one more entry.
longest :: String -> Trie -> Int -> Int -> (Int, String, Trie)
longest []            table _     code = (code, [], table)
longest rest@(c : cs) table fresh code = case table of
  Empty -> (code, rest, if fresh < 4096 then Node c fresh Empty Empty Empty else Empty)
  Node k v below left right
    | c < k     -> case longest rest left fresh code of (n, r, t) -> (n, r, Node k v below t right)
    | c > k     -> case longest rest right fresh code of (n, r, t) -> (n, r, Node k v below left t)
    | otherwise -> case longest cs below fresh v of (n, r, t) -> (n, r, Node k v t left right)

pack :: String -> [Int]
pack = go (initial 0 127) 128
  where
    go table fresh input
      | null input = []
      | otherwise  = let (code, rest, larger) = longest input table fresh 0 in code : go larger (fresh + 1) rest

-- A Braun tree: an array that grows at its end.
data Array a = Leaf | Fork a (Array a) (Array a)

at :: Array a -> Int -> a
at (Fork x l r) i | i == 0 = x | odd i = at l (i `div` 2) | otherwise = at r (i `div` 2 - 1)

snoc :: Int -> a -> Array a -> Array a
snoc _ y Leaf = Fork y Leaf Leaf
snoc n y (Fork x l r) = if odd n then Fork x (snoc (n `div` 2) y l) r else Fork x l (snoc (n `div` 2 - 1) y r)

unpack :: [Int] -> String
unpack = concat . go (foldl (\a i -> snoc i [chr i] a) Leaf [0 .. 127]) 128
  where
    go _     _     []             = []
    go table fresh (code : codes) = entry : go larger (fresh + 1) codes
      where
        entry = at table code
        larger = if fresh < 4096 then snoc fresh (entry ++ take 1 (at larger (head codes))) table else table

-- Huffman codes.

data Bit = O | I deriving Eq
data Code = Symbol Char | Split Code Code

huffman :: String -> Code
huffman sample = merge (sortBy lighter [(length run, Symbol (head run)) | run <- group (sort sample)])
  where
    lighter a b = fst a <= fst b
    merge trees = case trees of
      (m, a) : (n, b) : more -> merge (insertBy lighter (m + n, Split a b) more)
      _                      -> snd (head trees)

codeTable :: Code -> [(Char, [Bit])]
codeTable (Symbol c)  = [(c, [])]
codeTable (Split a b) = [(c, O : bits) | (c, bits) <- codeTable a] ++ [(c, I : bits) | (c, bits) <- codeTable b]

encode :: Code -> String -> [Bit]
encode code = concatMap (\c -> maybe [] id (lookup c table)) where table = codeTable code

decode :: Code -> [Bit] -> String
decode root = walk root
  where
    walk (Symbol c)  bits = c : walk root bits
    walk (Split a b) bits = case bits of
      []         -> []
      bit : more -> walk (if bit == O then a else b) more

toBytes :: [Bit] -> [Int]
toBytes bits = case splitAt 8 bits of
  ([], _)      -> []
  (byte, more) -> foldl (\n b -> 2 * n + (if b == I then 1 else 0)) 0 (take 8 (byte ++ repeat O)) : toBytes more

fromBytes :: [Int] -> [Bit]
fromBytes bytes = [if odd (byte `div` weight) then I else O | byte <- bytes, weight <- [128, 64, 32, 16, 8, 4, 2, 1]]

-- Moves each character to the front of an alphabet, and gives where it was.
moveToFront :: String -> [Int]
moveToFront = go (' ' : ['a' .. 'z'])
  where
    go _        []       = []
    go alphabet (c : cs) = case break (== c) alphabet of
      (front, back) -> length front : go (c : front ++ tail back) cs

main :: IO ()
main = do
  let codes = pack text
      code = huffman text
      bytes = toBytes (encode code text)
  print (length text, sum (map ord text))
  print (length codes, unpack codes == text)
  print (length bytes, and (zipWith (==) text (decode code (fromBytes bytes))))
  print (sum (moveToFront text))
