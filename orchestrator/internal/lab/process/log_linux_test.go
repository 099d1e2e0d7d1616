package process

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestALogKeepsItsStartAndItsEnd(t *testing.T) {
	for _, size := range []int{0, 10, LogHead, LogHead + LogTail, LogHead + 5*LogTail + 1} {
		path := filepath.Join(t.TempDir(), "log")
		log, err := NewLog(path)
		if err != nil {
			t.Fatal(err)
		}
		written := bytes.Repeat([]byte("0123456789a"), size/11+1)[:size]
		if _, err := log.Input.Write(written); err != nil {
			t.Fatal(err)
		}
		tail := written[max(size-LogTail, 0):]
		if got := log.Tail(); got != string(tail) {
			t.Errorf("%d bytes: the tail has %d, and ends in %q", size, len(got), got[max(len(got)-11, 0):])
		}
		omitted, err := log.Close()
		kept, _ := os.ReadFile(path)
		if want := max(size-LogHead-LogTail, 0); err != nil || int(omitted) != want || want == 0 && !bytes.Equal(kept, written) {
			t.Errorf("%d bytes: kept %d and left out %d (%v)", size, len(kept), omitted, err)
		}
		if !bytes.HasPrefix(kept, written[:min(size, LogHead)]) || !bytes.HasSuffix(kept, tail) || len(kept) > LogHead+LogTail+100 {
			t.Errorf("%d bytes: the file of %d is not their start and their end", size, len(kept))
		}
	}
}

func TestAFullDiskDoesNotFailTheWriter(t *testing.T) {
	log, err := NewLog("/dev/full")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := log.Input.Write(bytes.Repeat([]byte("x"), 3*LogTail)); err != nil || len(log.Tail()) != LogTail {
		t.Errorf("the writer got %v", err)
	}
	if _, err := log.Close(); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("Close = %v", err)
	}
}

func TestAStoppedChildShowsInItsParentsState(t *testing.T) {
	shell := exec.Command("sh", "-c", `sh -c 'kill -STOP $$'; true`)
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := shell.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL), shell.Wait() }()
	for deadline := time.Now().Add(time.Minute); TreeState(shell.Process.Pid) != Stopped; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the child was never seen stopped")
		}
	}
}
