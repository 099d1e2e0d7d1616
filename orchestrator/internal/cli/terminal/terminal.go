// Package terminal joins this process's standard files and signals to a program
// that runs elsewhere. A user at a terminal gets a pseudo-terminal in between, so
// that a shell has job control; in a script the program gets the files themselves.
package terminal

import "os"

// Attachment is what the program is to be given.
type Attachment struct {
	// Files are its standard input, output and error.
	Files [3]*os.File
	// Terminal says that the input is a pseudo-terminal of its own.
	Terminal bool
	// Signals are those that this process gets.
	Signals chan os.Signal
	// Close passes on the last output of a program that has ended, and restores the user's terminal.
	Close func()
}
