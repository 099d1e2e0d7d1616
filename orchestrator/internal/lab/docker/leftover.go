package docker

// Leftover is what Clean found of one lab.
type Leftover struct {
	Lab        string
	Containers int
	// Running says that the lab's owner lives, so that nothing was removed.
	Running bool
}
