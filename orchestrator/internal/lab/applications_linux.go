package lab

import (
	"fmt"
	"os"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
)

// applicationLog is the file of a node's folder that takes its application's output.
const applicationLog = "application.log"

// applications is what Machines have besides if a node can bring a program of
// its own, as an image does. It runs like a run event in the background, from time 0.
type applications interface {
	HasApplication(node int) bool
	StartApplication(node int, output *os.File) (process.Process, error)
}

func (l *Emulation) startApplications() error {
	own, ok := l.machines.(applications)
	if !ok {
		return nil
	}
	for node, spec := range l.plan.Nodes {
		if !own.HasApplication(node) {
			continue
		}
		what := fmt.Sprintf("node %s: the application of %s", spec.Name, spec.Image)
		log, err := l.openLog(node, applicationLog, "the application in "+spec.Name)
		if err != nil {
			return err
		}
		running, err := own.StartApplication(node, log.Input)
		_ = log.Input.Close()
		if err != nil {
			return fmt.Errorf("%s: %w", what, err)
		}
		l.commands.all.Go(func() {
			if exit, endedByUs := l.awaitCommand(running); !endedByUs && exit.Code != 0 {
				l.abort(fmt.Sprintf("%s %v, which ended the run%s", what, exit, process.Quote(log.Tail())))
			}
		})
	}
	return nil
}
