package sweep

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// locks let several processes work on one sweep's folder, each doing the runs that
// no other has taken. Each lock is one byte of a file, which the kernel frees when
// its process ends. A file system without locks grants them all.
type locks struct{ file *os.File }

// tablesLock is held while the design and the tables are written.
const tablesLock = 0

func cellLock(d Design, c cell) int64 {
	return int64(c.combination)*MaxRuns + int64(c.seed-d.FirstSeed)
}

func openLocks(dir string) (locks, error) {
	if err := os.MkdirAll(filepath.Join(dir, runsFolder), 0o777); err != nil {
		return locks{}, err
	}
	file, err := os.OpenFile(filepath.Join(dir, runsFolder, lockFile), os.O_RDWR|os.O_CREATE, 0o666)
	return locks{file}, err
}

func (l locks) set(kind int16, which int64) error {
	return syscall.FcntlFlock(l.file.Fd(), syscall.F_SETLK, &syscall.Flock_t{Type: kind, Start: which, Len: 1})
}

func (l locks) try(which int64) bool {
	err := l.set(syscall.F_WRLCK, which)
	return !errors.Is(err, syscall.EAGAIN) && !errors.Is(err, syscall.EACCES)
}

// wait takes a lock, or reports false if the context ends first.
func (l locks) wait(ctx context.Context, which int64) bool {
	for !l.try(which) {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(50 * time.Millisecond):
		}
	}
	return true
}

func (l locks) release(which int64) { _ = l.set(syscall.F_UNLCK, which) } // the end of the process does it too
