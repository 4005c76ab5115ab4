-- Reading values.

--- A parser: each way to read a value from the start of a text, with the text that remains.
type ReadS a = String -> [(a, String)]

--- Types whose values can be read from text.
class Read a where
  --- Reads a value that stands beside an operator of the given precedence.
  readsPrec :: Int -> ReadS a

  --- How a list of this type is read.
  readList :: ReadS [a]
  readList text = readsBracketed text

--- Reads a value from the start of a text.
reads :: Read a => ReadS a
reads text = readsPrec 0 text

--- The value that a whole text stands for. It fails if there is none.
read :: Read a => String -> a
read text = head [x | (x, rest) <- reads text, all isSpace rest]

--- Allows parentheses around what a parser reads, and requires them if the condition holds.
readParen :: Bool -> ReadS a -> ReadS a
readParen required parser text = if required then enclosed else parser text ++ enclosed
 where
  enclosed = [(x, rest) | inside <- after '(' text, (x, end) <- readParen False parser inside, rest <- after ')' end]

-- What follows a punctuation mark, if that comes next.
after :: Char -> String -> [String]
after mark text = case dropWhile isSpace text of
  c : rest | c == mark -> [rest]
  _                    -> []

-- Reads a punctuation mark and then a value.
readsAfter :: Read a => Char -> ReadS a
readsAfter mark text = concatMap reads (after mark text)

-- Derived instances are made of these three. A parse so far is a constructor that still lacks some fields.

readsFirstToken :: String -> a -> [(String, String)] -> [(a, String)]
readsFirstToken wanted x tokens = [(x, rest) | (token, rest) <- tokens, eqString token wanted]

readsToken :: String -> [(a, String)] -> [(a, String)]
readsToken wanted parses = [parse | (x, text) <- parses, parse <- readsFirstToken wanted x (lex text)]

readsField :: ReadS a -> [(a -> b, String)] -> [(b, String)]
readsField parser parses = [(partial x, rest) | (partial, text) <- parses, (x, rest) <- parser text]

readsBracketed :: Read a => ReadS [a]
readsBracketed = readParen False $ \text ->
  [([], rest) | inside <- after '[' text, rest <- after ']' inside] ++ elements [] '[' text
 where
  elements earlier mark text = concatMap (more earlier) (readsAfter mark text)
  more earlier (x, text) = case after ']' text of
    rest : _ -> [(reverse (x : earlier), rest)]
    []       -> elements (x : earlier) ',' text

instance Read a => Read [a] where
  readsPrec _ text = readList text

instance Read Int where
  readsPrec _ = readsSigned natural
   where
    natural token = case token of
      '0' : x : digits@(_ : _)
        | x `elem` "xX" -> [digitsValue 16 digits]
        | x `elem` "oO" -> [digitsValue 8 digits]
      _ : _ | all isDigit token -> [digitsValue 10 token]
      _                         -> []

instance Read Float where
  readsPrec _ = readsSigned magnitude
   where
    magnitude token = case token of
      '0' : x : _ | x `elem` "xXoO" -> [primIntToFloat (read token)]
      c : _ | isDigit c || token == "NaN" || token == "Infinity" -> [hostReadFloat token]
      _ -> []

readsSigned :: Num a => (String -> [a]) -> ReadS a
readsSigned value = readParen False $ \text -> case lex text of
  [("-", digits)] -> [(negate x, rest) | (token, rest) <- lex digits, x <- value token]
  tokens          -> [(x, rest) | (token, rest) <- tokens, x <- value token]

instance Read Char where
  readsPrec _   = readParen False $ \text -> concatMap readsCharacterBody (after '\'' text)
  readList text = readParen False (concatMap (readsStringBody []) . after '"') text ++ readsBracketed text

-- Both start after the opening quote, and read the closing one.
readsCharacterBody :: ReadS Char
readsCharacterBody text = [(c, rest) | take 1 text /= "'", (c, '\'' : rest) <- readsLiteral text]

readsStringBody :: String -> ReadS String
readsStringBody earlier text = case text of
  '"' : rest                  -> [(reverse earlier, rest)]
  '\\' : '&' : rest           -> readsStringBody earlier rest
  '\\' : c : rest | isSpace c -> concatMap (readsStringBody earlier) (after '\\' rest)
  _ -> case readsLiteral text of
    (c, rest) : _ -> readsStringBody (c : earlier) rest
    []            -> []

readsLiteral :: ReadS Char
readsLiteral text = case text of
  '\\' : escape -> readsEscape escape
  c : rest      -> [(c, rest)]
  []            -> []

readsEscape :: ReadS Char
readsEscape text = case text of
  '^' : c : rest | isBetween '@' '_' c -> [(chr (ord c - ord '@'), rest)]
  'x' : digits                         -> code (readsDigits 16 isHexDigit digits)
  'o' : digits                         -> code (readsDigits 8 isOctDigit digits)
  c : rest
    | c `elem` "\\\"'" -> [(c, rest)]
    | isDigit c        -> code (readsDigits 10 isDigit text)
    | isLower c        -> [(meant, rest) | (letter, meant) <- zip escapeLetters ['\a' ..], letter == c]
  -- SOH comes before SO, so the first name that matches is the longest.
  _ -> take 1 [(c, drop (length name) text) | (name, c) <- names, take (length name) text == name]
 where
  code parses = [(chr n, rest) | (n, rest) <- parses, n <= ord maxBound]
  names = zip controlNames ['\0' ..] ++ [("SP", ' '), ("DEL", '\DEL')]

-- Reads one or more digits in a radix.
readsDigits :: Int -> (Char -> Bool) -> ReadS Int
readsDigits radix isValid text = case takeWhile isValid text of
  []     -> []
  digits -> [(digitsValue radix digits, dropWhile isValid text)]

digitsValue :: Int -> String -> Int
digitsValue radix digits
  | null (drop 40 digits) = foldl (\n c -> n * radix + digitValue c) 0 digits
  | otherwise             = hostReadDigits radix digits

digitValue :: Char -> Int
digitValue c
  | c <= '9'  = ord c - ord '0'
  | c <= 'Z'  = ord c - ord 'A' + 10
  | otherwise = ord c - ord 'a' + 10

--- Reads one token after any white space. At the end of the text the token is empty.
lex :: ReadS String
lex text = case dropWhile isSpace text of
  [] -> [("", "")]
  start@(c : cs)
    | c `elem` "()[]{},;`" -> [([c], cs)]
    | isDigit c            -> [splitAt (numberLength start) start]
    | c == '\''            -> [splitAt (1 + quotedLength c cs) start | _ <- readsCharacterBody cs]
    | c == '"'             -> [splitAt (1 + quotedLength c cs) start | _ <- readsStringBody [] cs]
    | isNameStart c        -> [(takeWhile isNamePart start, dropWhile isNamePart start)]
    | isSymbol c           -> [(takeWhile isSymbol start, dropWhile isSymbol start)]
    | otherwise            -> []
 where
  isNameStart c = isAlpha c || c == '_' || (c > '\DEL' && not (isSpace c))
  isNamePart c  = isNameStart c || isDigit c || c == '\''
  isSymbol c    = c `elem` "~!@#$%^&*+-=<>:?./|\\"

-- The length of the numeric literal at the start of a text.
numberLength :: String -> Int
numberLength text = case text of
  '0' : x : d : rest
    | x `elem` "xX" && isHexDigit d -> 3 + length (takeWhile isHexDigit rest)
    | x `elem` "oO" && isOctDigit d -> 3 + length (takeWhile isOctDigit rest)
  _ -> digitsThen fraction text
 where
  digitsThen next cs = length (takeWhile isDigit cs) + next (dropWhile isDigit cs)
  fraction cs = case cs of
    '.' : d : rest | isDigit d -> 2 + digitsThen exponent rest
    _ -> exponent cs
  exponent cs = case cs of
    e : d : rest | e `elem` "eE" && isDigit d                      -> 2 + length (takeWhile isDigit rest)
    e : s : d : rest | e `elem` "eE" && s `elem` "+-" && isDigit d -> 3 + length (takeWhile isDigit rest)
    _ -> 0

-- The length of a well-formed literal from after its opening quote.
quotedLength :: Char -> String -> Int
quotedLength quote text = case text of
  '\\' : '^' : _ : rest -> 3 + quotedLength quote rest
  '\\' : c : rest
    | isSpace c -> 3 + length (takeWhile isSpace rest) + quotedLength quote (head (after '\\' rest))
    | otherwise -> 2 + quotedLength quote rest
  c : rest -> if c == quote then 1 else 1 + quotedLength quote rest

hostReadDigits :: Int -> String -> Int
hostReadDigits external

hostReadFloat :: String -> Float
hostReadFloat external
