--- Command-line options in the GNU style: `-a`, `-abc`, `-n5`, `--name`, `--name=5`, and unique prefixes of names.
module System.Console.GetOpt (OptDescr (..), ArgDescr (..), ArgOrder (..), getOpt, getOpt', usageInfo) where

import Data.List (intercalate, isPrefixOf, maximum)

--- An option.
--- @cons Option - its letters, its long names, its argument, and what it is for
data OptDescr a = Option [Char] [String] (ArgDescr a) String

--- Whether an option takes an argument, what it then means, and what the help calls the argument.
data ArgDescr a
  = NoArg a                     -- ^ it takes none
  | ReqArg (String -> a) String -- ^ it needs one
  | OptArg (Maybe String -> a) String -- ^ it may have one

--- What a word that is not an option does.
data ArgOrder a
  = RequireOrder                -- ^ it ends the options
  | Permute                     -- ^ it stands among them
  | ReturnInOrder (String -> a) -- ^ it becomes one

data Item a = Setting a | Operand String | Unknown String | Mistake String

--- The options, the other words, and a message for each mistake.
getOpt :: ArgOrder a -> [OptDescr a] -> [String] -> ([a], [String], [String])
getOpt order options arguments = (settings, operands, mistakes ++ map unrecognized unknown)
 where
  (settings, operands, unknown, mistakes) = getOpt' order options arguments
  unrecognized word = "unrecognized option `" ++ word ++ "'\n"

--- Like `getOpt`, with the unknown options in a list of their own before the messages.
getOpt' :: ArgOrder a -> [OptDescr a] -> [String] -> ([a], [String], [String], [String])
getOpt' order options arguments =
  ([x | Setting x <- items], [x | Operand x <- items], [x | Unknown x <- items], [x | Mistake x <- items])
 where
  items = scan arguments

  scan []            = []
  scan (word : rest) = case word of
    "--"                   -> map operand rest
    '-' : '-' : name       -> continue (longOption options name rest)
    '-' : letter : letters -> continue (shortOption options letter letters rest)
    _                      -> case order of
      RequireOrder -> map operand (word : rest)
      _            -> operand word : scan rest

  continue (item, rest) = item : scan rest

  operand word = case order of
    ReturnInOrder f -> Setting (f word)
    _               -> Operand word

-- Both give what the option means, and the words that are left.
longOption :: [OptDescr a] -> String -> [String] -> (Item a, [String])
longOption options word rest = case if null exact then named (name `isPrefixOf`) else exact of
  []                      -> (Unknown ("--" ++ word), rest)
  [Option _ _ argument _] -> case (argument, value) of
    (NoArg x, Nothing) -> (Setting x, rest)
    (NoArg _, Just _)  -> (Mistake ("option `--" ++ name ++ "' doesn't allow an argument\n"), rest)
    (ReqArg f what, _) -> required f what ("--" ++ name) value rest
    (OptArg f _, _)    -> (Setting (f value), rest)
  several -> (ambiguous ("--" ++ name) several, rest)
 where
  (name, assignment) = break (== '=') word
  value = if null assignment then Nothing else Just (tail assignment)
  exact = named (== name)
  named matches = [option | option@(Option _ names _ _) <- options, any matches names]

shortOption :: [OptDescr a] -> Char -> String -> [String] -> (Item a, [String])
shortOption options letter more rest = case matching of
  []                      -> (Unknown written, furtherLetters)
  [Option _ _ argument _] -> case argument of
    NoArg x       -> (Setting x, furtherLetters)
    ReqArg f what -> required f what written value rest
    OptArg f _    -> (Setting (f value), rest)
  several -> (ambiguous written several, rest)
 where
  matching       = [option | option@(Option letters _ _ _) <- options, letter `elem` letters]
  written        = ['-', letter]
  value          = if null more then Nothing else Just more
  furtherLetters = if null more then rest else ('-' : more) : rest

required :: (String -> a) -> String -> String -> Maybe String -> [String] -> (Item a, [String])
required f _    _       (Just value) rest           = (Setting (f value), rest)
required f _    _       Nothing      (value : rest) = (Setting (f value), rest)
required _ what written Nothing      []             =
  (Mistake ("option `" ++ written ++ "' requires an argument " ++ what ++ "\n"), [])

ambiguous :: String -> [OptDescr a] -> Item a
ambiguous written options = Mistake (usageInfo ("option `" ++ written ++ "' is ambiguous; could be one of:") options)

--- A heading, and below it a table of the options.
usageInfo :: String -> [OptDescr a] -> String
usageInfo heading options = unlines (heading : zipWith3 row (padded shorts) (padded longs) purposes)
 where
  (shorts, longs, purposes) = unzip3 (concatMap rows options)
  row short long purpose = concatMap ("  " ++) [short, long, purpose]
  padded cells = map (take (maximum (map length cells)) . (++ repeat ' ')) cells

rows :: OptDescr a -> [(String, String, String)]
rows (Option letters names argument purpose) =
  zip3 (listed short letters) (listed long names) (if null purpose then [""] else lines purpose)
 where
  listed spell spellings = intercalate ", " (map spell spellings) : repeat ""
  short letter = '-' : letter : suffix " " ""
  long name    = "--" ++ name ++ suffix "=" "="
  suffix beforeRequired beforeOptional = case argument of
    NoArg _       -> ""
    ReqArg _ what -> beforeRequired ++ what
    OptArg _ what -> "[" ++ beforeOptional ++ what ++ "]"
