package process

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// A log keeps the first LogHead bytes that are written to it, and the last LogTail.
const (
	LogHead = 16 << 20
	LogTail = 64 << 10
)

// A Log carries the output of programs to a file of bounded size. They write to
// a pipe, so a full disk does not fail them. It is safe for concurrent use.
type Log struct {
	// Input is for the programs. Once it is closed, and they have closed theirs, the log closes itself.
	Input *os.File

	pipe *os.File
	raw  syscall.RawConn
	// Close completes the file, and returns how many bytes that leaves out. It may be called many times.
	Close func() (omitted int64, err error)

	mu   sync.Mutex
	file *os.File
	// recent ends with the last of the total bytes.
	recent []byte
	total  int64
	err    error
}

// NewLog creates the file of a log.
func NewLog(path string) (*Log, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	// os.Pipe would leave the programs' end non-blocking.
	var ends [2]int
	if err := unix.Pipe2(ends[:], unix.O_CLOEXEC); err != nil {
		return nil, errors.Join(fmt.Errorf("make a pipe for %s: %w", path, err), file.Close())
	}
	// An image's program may run as another user, and open /dev/stdout.
	err = errors.Join(unix.SetNonblock(ends[0], true), unix.Fchmod(ends[1], 0o622))
	l := &Log{file: file, pipe: os.NewFile(uintptr(ends[0]), "log"), Input: os.NewFile(uintptr(ends[1]), "log")}
	if err == nil {
		l.raw, err = l.pipe.SyscallConn()
	}
	if err != nil {
		return nil, errors.Join(err, l.Input.Close(), l.pipe.Close(), file.Close())
	}
	l.Close = sync.OnceValues(l.close)
	go l.follow()
	return l, nil
}

func (l *Log) follow() {
	for n := 1; n > 0; {
		if l.raw.Read(func(fd uintptr) bool { n = l.take(fd); return n >= 0 }) != nil {
			return
		}
	}
	_, _ = l.Close() // its owner asks again
}

var chunks = sync.Pool{New: func() any { return new([LogTail]byte) }}

// take moves some of what the pipe holds, and returns its size: 0 at the end, and -1 if there is none yet.
func (l *Log) take(fd uintptr) int {
	chunk := chunks.Get().(*[LogTail]byte)
	defer chunks.Put(chunk)
	l.mu.Lock()
	defer l.mu.Unlock()
	n, _ := unix.Read(int(fd), chunk[:])
	if n <= 0 {
		return n
	}
	if room := LogHead - l.total; room > 0 && l.err == nil {
		_, l.err = l.file.Write(chunk[:min(int64(n), room)])
	}
	if len(l.recent) > 2*LogTail {
		l.recent = l.recent[:copy(l.recent, l.last())]
	}
	l.recent, l.total = append(l.recent, chunk[:n]...), l.total+int64(n)
	return n
}

func (l *Log) last() []byte { return l.recent[max(len(l.recent)-LogTail, 0):] }

// catchUp takes all that was written before the call, which is at most the largest pipe's worth.
func (l *Log) catchUp() {
	const largestPipe = 1 << 20
	_ = l.raw.Control(func(fd uintptr) {
		for i := 0; i < largestPipe/LogTail && l.take(fd) > 0; {
			i++
		}
	})
}

// Tail returns the last LogTail bytes so far, as valid UTF-8.
func (l *Log) Tail() string {
	l.catchUp()
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.ToValidUTF8(string(l.last()), "\uFFFD")
}

func (l *Log) close() (omitted int64, err error) {
	l.catchUp()
	_ = l.Input.Close() // its owner may have
	err = l.pipe.Close()
	l.mu.Lock()
	defer l.mu.Unlock()
	if beyond := l.total - LogHead; beyond > 0 && l.err == nil {
		end := l.recent[len(l.recent)-int(min(beyond, LogTail)):]
		if omitted = beyond - int64(len(end)); omitted > 0 {
			end = append(fmt.Appendf(nil, "\n[meshbed left out %d bytes here]\n", omitted), end...)
		}
		_, l.err = l.file.Write(end)
	}
	return omitted, errors.Join(l.err, err, l.file.Close())
}
