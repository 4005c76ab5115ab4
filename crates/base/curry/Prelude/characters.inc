-- Characters and strings. The classes of letters and digits know only ASCII.

--- The code point of a character.
ord :: Char -> Int
ord c = primCharToInt c

--- The character with a code point, or else the nearest one.
chr :: Int -> Char
chr n
  | primIntLt n 0       = minBound
  | primIntLe n 1114111 = primIntToChar n
  | otherwise           = maxBound

isBetween :: Char -> Char -> Char -> Bool
isBetween low high c = primCharLe low c && primCharLe c high

--- Whether the character is one of `A` to `Z`.
isUpper :: Char -> Bool
isUpper c = isBetween 'A' 'Z' c

--- Whether the character is one of `a` to `z`.
isLower :: Char -> Bool
isLower c = isBetween 'a' 'z' c

--- Whether the character is an ASCII letter.
isAlpha :: Char -> Bool
isAlpha c = isLower c || isUpper c

--- Whether the character is a decimal digit.
isDigit :: Char -> Bool
isDigit c = isBetween '0' '9' c

--- Whether the character is an ASCII letter or digit.
isAlphaNum :: Char -> Bool
isAlphaNum c = isAlpha c || isDigit c

--- Whether the character is `0` or `1`.
isBinDigit :: Char -> Bool
isBinDigit c = isBetween '0' '1' c

--- Whether the character is an octal digit.
isOctDigit :: Char -> Bool
isOctDigit c = isBetween '0' '7' c

--- Whether the character is a hexadecimal digit, in either case.
isHexDigit :: Char -> Bool
isHexDigit c = isDigit c || isBetween 'a' 'f' c || isBetween 'A' 'F' c

--- Whether the character is white space, Unicode's wide spaces included.
isSpace :: Char -> Bool
isSpace c
  | primCharLe c ' '    = primCharEq c ' ' || isBetween '\t' '\r' c
  | primCharLt c '\160' = False
  | otherwise           = isWideSpace c

isWideSpace :: Char -> Bool
isWideSpace c = isBetween '\8192' '\8202' c || c `elem` "\160\5760\8239\8287\12288"

--- The lines of a text, without their line feeds.
lines :: String -> [String]
lines []           = []
lines text@(_ : _) = takeWhile (/= '\n') text : linesAfterFirst text

linesAfterFirst :: String -> [String]
linesAfterFirst []       = []
linesAfterFirst (c : cs) = if c == '\n' then lines cs else linesAfterFirst cs

--- Joins lines, with a line feed after each.
unlines :: [String] -> String
unlines []            = []
unlines (line : more) = line ++ '\n' : unlines more

--- The parts of a text that white space separates.
words :: String -> [String]
words []       = []
words (c : cs) = if isSpace c then words cs else (c : takeWhile (\d -> not (isSpace d)) cs) : wordsAfterFirst cs

wordsAfterFirst :: String -> [String]
wordsAfterFirst []       = []
wordsAfterFirst (c : cs) = if isSpace c then words cs else wordsAfterFirst cs

--- Joins words, with a space between them.
unwords :: [String] -> String
unwords []            = []
unwords (word : more) = word ++ spaced more
 where
  spaced []            = []
  spaced (next : rest) = ' ' : next ++ spaced rest

--- Equality of strings.
eqString :: String -> String -> Bool
eqString xs ys = equalLists xs ys

primCharToInt :: Char -> Int
primCharToInt external

primIntToChar :: Int -> Char
primIntToChar external
