package e2e_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	"github.com/meshbed/meshbed/orchestrator"
)

// project is a copy of the checkout that belongs to an ordinary user, with base images for its Dockerfile.
type project struct {
	name, dir, goImage string
	tool, env          []string
}

func newProject() project {
	GinkgoHelper()
	p := project{name: uniqueName(), dir: tempDir(), tool: []string{"docker", "compose"}}
	if exec.Command("docker", "compose", "version").Run() != nil {
		need("docker-compose")
		p.tool = []string{"docker-compose"}
	}
	p.goImage = goImage()
	p.env = append(os.Environ(), "GO_IMAGE="+p.goImage, "BASE_IMAGE="+importImage(busyboxRoot(nil), nil))
	copying := exec.Command("cp", "-r", "Dockerfile", ".dockerignore", "docker-compose.yml", "go.mod", "go.sum", "daemon", "impairments", "orchestrator", "topologies", p.dir)
	copying.Dir = ".."
	outputOf(copying)
	Expect(os.Chown(p.dir, nobody, nobody)).To(Succeed())
	Expect(os.Chmod(p.dir, 0o750)).To(Succeed())
	return p
}

func (p project) compose(args ...string) *exec.Cmd {
	command := exec.Command(p.tool[0], append(append(p.tool[1:], "--project-name", p.name), args...)...)
	command.Dir, command.Env = p.dir, p.env
	return command
}

// build builds the demo's image, which goes with the spec, as do the stages on the way to it.
func (p project) build() {
	GinkgoHelper()
	DeferCleanup(func() {
		outputOf(p.compose("down", "--rmi", "local", "--timeout", "1"))
		// The classic builder leaves the stage that compiles as an image with no name.
		for image := range strings.FieldsSeq(dockerCLI("images", "--quiet", "--filter", "dangling=true", "--filter", "label="+imageLabel+"="+p.goImage)) {
			dockerCLI("rmi", image)
		}
	})
	outputOf(p.compose("build", "demo"))
}

// The three labs mostly wait on the clock, so they share their minute.
var _ = Describe("containers at full size", Ordered, ContinueOnFailure, Serial, Label("docker", "slow"), func() {
	var (
		checkout               project
		demo                   *gexec.Session
		onDocker, onNamespaces watchedRun
	)
	BeforeAll(func() {
		needDocker()
		need("go")
		checkout = newProject()
		checkout.build()
		onDocker = startRun(nil, "holsr-figure1", "--backend", "docker")
		lastLog := filepath.Join(onDocker.out, "nodes/n10/log")
		Eventually(lastLog).Within(2 * time.Minute).Should(BeAnExistingFile())
		onNamespaces = startRun(nil, "holsr-figure1")
		demo = start(checkout.compose("up"))
	})

	It("passes holsr-figure1 on docker, with the control bytes of netns", func() {
		containers, namespaces := onDocker.result(0), onNamespaces.result(0)
		AddReportEntry("control bytes on docker and netns", []int64{containers.Control.Bytes, namespaces.Control.Bytes})
		AddReportEntry("setup and teardown on docker, in seconds", []float64{containers.Host.SetupS, containers.Host.TeardownS})
		Expect(containers.Backend).To(Equal("docker"))
		Expect(containers.Expectations).To(HaveLen(8))
		Expect(containers.Control.Bytes).To(BeNumerically("~", namespaces.Control.Bytes, namespaces.Control.Bytes/10))
		Expect(onDocker.containers()).To(BeEmpty())
	})

	It("builds the Dockerfile, passes the compose demo, and leaves the report to the folder's owner", func() {
		ended := finish(demo)
		Expect(ended.Stdout + ended.Stderr).To(ContainSubstring("exited with code 0"))
		reports, _ := filepath.Glob(filepath.Join(checkout.dir, "runs/rescue-*/report.html"))
		Expect(reports).To(HaveLen(1))
		result, err := orchestrator.ReadResult(filepath.Dir(reports[0]))
		Expect(err).NotTo(HaveOccurred())
		Expect(result.Verdict).To(Equal(orchestrator.Pass))
		Expect(result.Backend).To(Equal("netns"))
		for _, path := range []string{reports[0], filepath.Join(checkout.dir, "runs")} {
			var stat syscall.Stat_t
			Expect(syscall.Stat(path, &stat)).To(Succeed())
			Expect(stat.Uid).To(BeEquivalentTo(nobody), path)
		}
	})

	It("runs a user's scenario through compose, and hands back its exit code", func() {
		scenario := "version: 1\nduration: 1s\ntopology: {source: 'line:2'}\nrouting: {protocol: static}\n" +
			"events: [{at: 0s, node: n1, run: 'ping -c 1 n2 && exit 7'}]\n"
		Expect(os.WriteFile(filepath.Join(checkout.dir, "my mesh.yaml"), []byte(scenario), 0o644)).To(Succeed())
		ended := finish(start(checkout.compose("run", "--rm", "-T", "demo", "run", "my mesh.yaml")))
		Expect(ended.Code).To(Equal(1), ended.Stderr)
		Expect(ended.Stdout).To(ContainSubstring("exited with status 7"))
	})
})
