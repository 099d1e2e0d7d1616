package cli

import "strings"

// flagNames puts the command line's words into errors and warnings, which
// the packages below write for Go callers.
var flagNames = strings.NewReplacer(
	"Options.Backend", "--backend",
	"Options.Medium", "--medium",
	"Options.Out", "--out",
	"Conversion.To", "--to",
	"Conversion.At", "--at",
	"LinkEdit.OneWay with LinkEdit.Loss", "--one-way --loss",
	"LinkEdit.OneWay", "--one-way",
	"LinkEdit.Radio", "--radio",
	"LinkEdit.Down", "--down",
	"LinkEdit.Up", "--up",
	"LinkEdit.Delay", "--delay",
	"LinkEdit.Jitter", "--jitter",
	"LinkEdit.Loss", "--loss",
	"LinkEdit.Rate", "--rate",
)
