package process

import (
	"io"
	"os"
	"strings"
)

// Tail returns at most the last limit bytes of a log, as valid UTF-8. A log
// that cannot be read is empty.
func Tail(path string, limit int64) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	if _, err := file.Seek(-limit, io.SeekEnd); err != nil {
		_, _ = file.Seek(0, io.SeekStart)
	}
	text, _ := io.ReadAll(io.LimitReader(file, limit))
	return strings.ToValidUTF8(string(text), "\uFFFD")
}

// Quote returns the last few lines of a program's output, to follow a message about it.
func Quote(output string) string {
	const mostLines, mostBytes = 5, 2000
	output = strings.ToValidUTF8(output[max(len(output)-mostBytes, 0):], "")
	if output = strings.TrimSpace(output); output == "" {
		return "; it wrote nothing"
	}
	lines := strings.Split(output, "\n")
	return "; its last lines:\n    " + strings.Join(lines[max(len(lines)-mostLines, 0):], "\n    ")
}
