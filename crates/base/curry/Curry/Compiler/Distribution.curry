--- Facts about the Curry system that runs the program.
module Curry.Compiler.Distribution
  ( curryCompiler, curryCompilerMajorVersion, curryCompilerMinorVersion, curryCompilerRevisionVersion
  , curryRuntime, curryRuntimeMajorVersion, curryRuntimeMinorVersion, baseVersion, installDir
  ) where

--- The name of the compiler.
curryCompiler :: String
curryCompiler = "tadka"

--- The first number of the compiler's version.
curryCompilerMajorVersion :: Int
curryCompilerMajorVersion = version !! 0

--- The second number of the compiler's version.
curryCompilerMinorVersion :: Int
curryCompilerMinorVersion = version !! 1

--- The third number of the compiler's version.
curryCompilerRevisionVersion :: Int
curryCompilerRevisionVersion = version !! 2

--- The name of the run-time system, which is part of the compiler.
curryRuntime :: String
curryRuntime = curryCompiler

--- The first number of the run-time system's version.
curryRuntimeMajorVersion :: Int
curryRuntimeMajorVersion = curryCompilerMajorVersion

--- The second number of the run-time system's version.
curryRuntimeMinorVersion :: Int
curryRuntimeMinorVersion = curryCompilerMinorVersion

--- The version of the base package whose interface this library has.
baseVersion :: String
baseVersion = "3.4.0"

--- A folder with `bin/curry`, `bin/tadka-frontend`, `bin/cleancurry` and `lib`, as tools expect. It is made on demand.
installDir :: FilePath
installDir = hostInstallDirectory ()

version :: [Int]
version = map read (words [if isDigit c then c else ' ' | c <- hostVersion ()])

hostVersion, hostInstallDirectory :: () -> String
hostVersion external
hostInstallDirectory external
