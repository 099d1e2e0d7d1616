package procfs

import (
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Figure returns the number after a label in a file of /proc, or 0. With no label it is the file's first word.
func Figure(path, label string) int64 {
	_, rest, _ := strings.Cut(Read(path), label)
	for word := range strings.FieldsSeq(rest) {
		figure, _ := strconv.ParseInt(word, 10, 64)
		return figure
	}
	return 0
}

// Read returns the start of a small file, in a third of the system calls of os.ReadFile.
func Read(path string) string {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer unix.Close(fd)
	var buffer [4096]byte
	n, _ := unix.Read(fd, buffer[:])
	return string(buffer[:max(n, 0)])
}
