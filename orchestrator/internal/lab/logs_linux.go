package lab

import (
	"fmt"
	"path/filepath"
	"sync"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
)

// logs are the files that take the output of the lab's programs.
type logs struct {
	mu  sync.Mutex
	all []namedLog
}

type namedLog struct {
	*process.Log
	// writer says whose output it is.
	writer string
}

// openLog starts a log in a node's folder, which the end of the run closes.
func (l *Emulation) openLog(node int, file, writer string) (*process.Log, error) {
	log, err := process.NewLog(filepath.Join(l.NodeDir(node), file))
	if err != nil {
		return nil, err
	}
	l.logs.mu.Lock()
	defer l.logs.mu.Unlock()
	l.logs.all = append(l.logs.all, namedLog{log, writer})
	return log, nil
}

func (l *Emulation) closeLogs() {
	const mostNotes = 10
	l.logs.mu.Lock()
	defer l.logs.mu.Unlock()
	notes := 0
	for _, log := range l.logs.all {
		omitted, err := log.Close()
		if l.checkSaved(err); omitted > 0 && notes < mostNotes {
			l.recorder.Note(fmt.Sprintf("The log of %s keeps its first %d MiB and its last %d KiB, and leaves out %d bytes. To keep all, have it write to a file.",
				log.writer, process.LogHead>>20, process.LogTail>>10, omitted))
			notes++
		}
	}
}
