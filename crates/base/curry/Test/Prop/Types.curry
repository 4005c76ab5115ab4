--- The types of properties.
module Test.Prop.Types (Prop (..), PropIO (..), Test (..), Result (..)) where

--- A property.
--- @cons Prop - its cases, which may be endless
data Prop = Prop [Test]

--- A property of an action.
--- @cons PropIO - given whether to be quiet and its own name, it tells what is wrong, if anything is
data PropIO = PropIO (Bool -> String -> IO (Maybe String))

--- One case.
--- @cons Test - its result, the texts of its arguments, and its labels
data Test = Test Result [String] [String]

--- How a case ended.
data Result
  = Undef                     -- ^ its condition did not hold
  | Ok                        -- ^ it passed
  | Falsified [String]        -- ^ with lines that show the values that were examined
  | Ambigious [Bool] [String] -- ^ the check itself had several results
