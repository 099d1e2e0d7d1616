// Package hostprobe finds out whether a host allows what a lab needs. It uses
// nothing of meshbed's, so that a fault there fails the tests and cannot skip them.
// It serves the tests of this repository, and is no part of the released API.
package hostprobe
