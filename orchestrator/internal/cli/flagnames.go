package cli

import "strings"

// flagNames puts the command line's words into errors and warnings, which
// the packages below write for Go callers.
var flagNames = strings.NewReplacer(
	"Options.Backend", "--backend",
	"Options.Medium", "--medium",
	"Options.Out", "--out",
)
