// Package result holds what meshbed tells of a network, as plain types: the Result
// of a run, its Progress meanwhile, the Status of a live lab, and the HostError
// that comes in their place. It runs and measures nothing; package orchestrator does.
//
// A name that ends in S is in seconds, in Ms milliseconds, and in Bps bit/s.
// docs/results.md defines each figure.
package result
