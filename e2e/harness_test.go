package e2e_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	"github.com/meshbed/meshbed/e2e/hostprobe"
	"github.com/meshbed/meshbed/orchestrator"
)

// programTimeout bounds any one program that a spec waits for.
const programTimeout = 5 * time.Minute

// outcome is how a program ended.
type outcome struct {
	Code           int
	Stdout, Stderr string
}

// tempDir returns a folder that every user may write to, and that goes with the spec.
func tempDir() string {
	GinkgoHelper()
	dir, err := os.MkdirTemp("", "meshbed-e2e-")
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(os.RemoveAll, dir)
	Expect(os.Chmod(dir, 0o777)).To(Succeed())
	return dir
}

// writeFile saves text in a new folder and returns its path.
func writeFile(name, text string) string {
	GinkgoHelper()
	path := filepath.Join(tempDir(), name)
	Expect(os.WriteFile(path, []byte(text), 0o644)).To(Succeed())
	return path
}

// readFile returns the text of the file at the joined path.
func readFile(path ...string) string {
	GinkgoHelper()
	data, err := os.ReadFile(filepath.Join(path...))
	Expect(err).NotTo(HaveOccurred())
	return string(data)
}

// program returns a command for meshbed or holsrd that runs in a new, empty folder.
func program(name string, args ...string) *exec.Cmd {
	GinkgoHelper()
	command := exec.Command(filepath.Join(binDir, name), args...)
	command.Dir = tempDir()
	return command
}

// start starts a command, which is killed if it outlives the spec.
func start(command *exec.Cmd) *gexec.Session {
	GinkgoHelper()
	if filepath.Base(command.Path) == "tshark" || slices.Contains(command.Args, "virtual") || slices.Contains(command.Args, "reproduce") {
		yield(command)
	}
	session, err := gexec.Start(command, nil, GinkgoWriter)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(func() { session.Kill().Wait(time.Minute) })
	return session
}

// yield lowers the priority of a command that only computes, so that the labs of other specs keep time.
func yield(command *exec.Cmd) {
	if nice, err := exec.LookPath("nice"); err == nil {
		command.Path, command.Args = nice, append([]string{"nice", "-n", "19", command.Path}, command.Args[1:]...)
	}
}

// finish waits for a started command.
func finish(session *gexec.Session) outcome {
	GinkgoHelper()
	session.Wait(programTimeout)
	attempt.sawInvalidRun = attempt.sawInvalidRun || session.ExitCode() == 4
	return outcome{session.ExitCode(), string(session.Out.Contents()), string(session.Err.Contents())}
}

// meshbed runs meshbed to its end.
func meshbed(args ...string) outcome {
	GinkgoHelper()
	return finish(start(program("meshbed", args...)))
}

// run runs a source to pass or fail. The result's Dir is its folder.
func run(source string, flags ...string) *orchestrator.Result {
	GinkgoHelper()
	out := filepath.Join(tempDir(), "out")
	ended := meshbed(append([]string{"run", source, "--out", out}, flags...)...)
	GinkgoWriter.Print(ended.Stdout)
	Expect(ended.Code).To(BeElementOf(0, 1), ended.Stderr)
	result, err := orchestrator.ReadResult(out)
	Expect(err).NotTo(HaveOccurred())
	return result
}

// pass is run for a source whose verdict must be pass.
func pass(source string, flags ...string) *orchestrator.Result {
	GinkgoHelper()
	result := run(source, flags...)
	Expect(result.Verdict).To(Equal(orchestrator.Pass), "%v", result.Problems)
	return result
}

// decode reads what a command printed with --format json.
func decode[T any](ended outcome) (value T) {
	GinkgoHelper()
	Expect(json.Unmarshal([]byte(ended.Stdout), &value)).To(Succeed(), ended.Stderr)
	return value
}

// need skips the spec unless the tools are on PATH.
func need(tools ...string) {
	GinkgoHelper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			Skip("missing tool: " + tool)
		}
	}
}

// needRoot skips the spec for any other user.
func needRoot() {
	GinkgoHelper()
	if os.Geteuid() != 0 {
		Skip("needs root")
	}
}

var noLabs = sync.OnceValue(hostprobe.Labs)

// needLabs skips the spec on a host that allows no network namespaces.
func needLabs() {
	GinkgoHelper()
	if err := noLabs(); err != nil {
		Skip("this host allows no network namespaces (" + err.Error() + "); 'meshbed doctor' names the fix")
	}
}

// corpus returns the path of a file of other people's, or skips the spec where there are none.
func corpus(name string) string {
	GinkgoHelper()
	dir := os.Getenv("MESHBED_CORPUS")
	if dir == "" {
		Skip("MESHBED_CORPUS is not set")
	}
	return filepath.Join(dir, name)
}
