--- The external operations of another system's base library, for running that system's FlatCurry.
--- An external that is not listed here means what its name, without `prim_`, means in our own module.
module Tadka.FlatCurry where

import Prelude.Internal
import System.Environment (getEnv, setEnv, unsetEnv)
import System.IO (Handle)
import System.IO.Unsafe (compareAnyTerm)

-- The operands of these come in reverse order.

prim_plusInt, prim_minusInt, prim_timesInt, prim_divInt, prim_modInt, prim_quotInt, prim_remInt :: Int -> Int -> Int
prim_plusInt y x = primIntAdd x y
prim_minusInt y x = primIntSub x y
prim_timesInt y x = primIntMul x y
prim_divInt y x   = primIntDiv x y
prim_modInt y x   = primIntMod x y
prim_quotInt y x  = primIntQuot x y
prim_remInt y x   = primIntRem x y

prim_plusFloat, prim_minusFloat, prim_timesFloat, prim_divFloat :: Float -> Float -> Float
prim_plusFloat y x = primFloatAdd x y
prim_minusFloat y x = primFloatSub x y
prim_timesFloat y x = primFloatMul x y
prim_divFloat y x   = primFloatDiv x y

prim_eqInt, prim_ltEqInt :: Int -> Int -> Bool
prim_eqInt y x = primIntEq x y
prim_ltEqInt y x = primIntLe x y

prim_eqChar, prim_ltEqChar :: Char -> Char -> Bool
prim_eqChar y x = primCharEq x y
prim_ltEqChar y x = primCharLe x y

prim_eqFloat, prim_ltEqFloat :: Float -> Float -> Bool
prim_eqFloat y x = primFloatEq x y
prim_ltEqFloat y x = primFloatLe x y

-- KiCS2's names for the same, with the operands in order.

plusInt, minusInt, timesInt, divInt, modInt, quotInt, remInt :: Int -> Int -> Int
plusInt x y = primIntAdd x y
minusInt x y = primIntSub x y
timesInt x y = primIntMul x y
divInt x y   = primIntDiv x y
modInt x y   = primIntMod x y
quotInt x y  = primIntQuot x y
remInt x y   = primIntRem x y

eqInt, ltEqInt :: Int -> Int -> Bool
eqInt x y = primIntEq x y
ltEqInt x y = primIntLe x y

eqChar, ltEqChar :: Char -> Char -> Bool
eqChar x y = primCharEq x y
ltEqChar x y = primCharLe x y

eqFloat, ltEqFloat :: Float -> Float -> Bool
eqFloat x y = primFloatEq x y
ltEqFloat x y = primFloatLe x y

negateFloat, prim_negateFloat, prim_logFloat, prim_expFloat, prim_sqrtFloat :: Float -> Float
negateFloat x = primFloatNegate x
prim_negateFloat x = primFloatNegate x
prim_logFloat x    = primFloatLog x
prim_expFloat x    = primFloatExp x
prim_sqrtFloat x   = primFloatSqrt x

prim_sinFloat, prim_cosFloat, prim_tanFloat, prim_asinFloat, prim_acosFloat, prim_atanFloat :: Float -> Float
prim_sinFloat x = primFloatSin x
prim_cosFloat x  = primFloatCos x
prim_tanFloat x  = primFloatTan x
prim_asinFloat x = primFloatAsin x
prim_acosFloat x = primFloatAcos x
prim_atanFloat x = primFloatAtan x

prim_sinhFloat, prim_coshFloat, prim_tanhFloat, prim_asinhFloat, prim_acoshFloat, prim_atanhFloat :: Float -> Float
prim_sinhFloat x = primFloatSinh x
prim_coshFloat x  = primFloatCosh x
prim_tanhFloat x  = primFloatTanh x
prim_asinhFloat x = primFloatAsinh x
prim_acoshFloat x = primFloatAcosh x
prim_atanhFloat x = primFloatAtanh x

prim_intToFloat :: Int -> Float
prim_intToFloat n = primIntToFloat n

prim_truncateFloat, prim_roundFloat :: Float -> Int
prim_truncateFloat x = truncate x
prim_roundFloat x = round x

prim_showIntLiteral :: Int -> String
prim_showIntLiteral n = show n

prim_showFloatLiteral :: Float -> String
prim_showFloatLiteral x = show x

prim_showCharLiteral :: Char -> String
prim_showCharLiteral c = show c

prim_showStringLiteral :: String -> String
prim_showStringLiteral text = show text

prim_readNatLiteral :: ReadS Int
prim_readNatLiteral text = [(read digits, rest) | (digits@(_ : _), rest) <- [span isDigit text]]

prim_readFloatLiteral :: ReadS Float
prim_readFloatLiteral text = reads text

prim_readCharLiteral :: ReadS Char
prim_readCharLiteral text = reads text

prim_readStringLiteral :: ReadS String
prim_readStringLiteral text = reads text

-- Unlike ours, these take no dictionary.

(=:=), (=:<=), nonstrictEq, unifEqLinear, letrec, prim_identicalVar :: a -> a -> Bool
x =:= y          = primUnify x y
p =:<= x         = primUnifyPattern p x
nonstrictEq p x  = primUnifyPattern p x
unifEqLinear p x = primUnifyPattern p x
letrec p x       = primUnifyPattern p x
prim_identicalVar x y = primIsVar x && primIsVar y && compareAnyTerm x y == EQ

ifVar :: a -> b -> b -> b
ifVar x unbound bound = if primIsVar x then unbound else bound

prim_isVar, prim_isGround, primIsVar, hostIsGround :: a -> Bool
prim_isVar x = primIsVar x
prim_isGround x = hostIsGround x
primIsVar external
hostIsGround external

failure :: a -> b -> c
failure _ _ = failed

returnIO :: a -> IO a
returnIO x = return x

bindIO :: IO a -> (a -> IO b) -> IO b
bindIO action next = action >>= next

seqIO :: IO a -> IO b -> IO b
seqIO first second = first >> second

handle_eq :: Handle -> Handle -> Bool
handle_eq one other = one == other

prim_getEnviron :: String -> IO String
prim_getEnviron name = getEnv name

prim_setEnviron :: String -> String -> IO ()
prim_setEnviron name value = setEnv name value

prim_unsetEnviron :: String -> IO ()
prim_unsetEnviron name = unsetEnv name
