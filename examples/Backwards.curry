-- Functions run backwards: say what the result looks like, and Curry finds the arguments.
--   tadka run examples/Backwards.curry -e 'xs ++ ys =:= "abc" where xs, ys free'

-- The last element is whatever follows some front.
final :: Data a => [a] -> a
final (_ ++ [x]) = x

-- Any element that occurs twice.
repeated :: Data a => [a] -> a
repeated (_ ++ [x] ++ _ ++ [x] ++ _) = x

-- Every way to read a name as a stem and an extension.
stemAndExtension :: String -> (String, String)
stemAndExtension (stem ++ "." ++ extension) = (stem, extension)

main :: (Char, Char, (String, String))
main = (final "curry", repeated "tadka", stemAndExtension "notes.tar.gz")
