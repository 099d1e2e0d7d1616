package e2e_test

import (
	"crypto/rand"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"
)

// needDocker skips the spec unless the docker back end could work.
func needDocker() {
	GinkgoHelper()
	need("docker")
	needRoot()
	if exec.Command("docker", "info").Run() != nil {
		Skip("missing tool: a running Docker engine")
	}
}

// outputOf runs a command that must exit 0, and returns its standard output.
func outputOf(command *exec.Cmd) string {
	GinkgoHelper()
	// Not start, which cannot be called from a cleanup.
	session, err := gexec.Start(command, nil, GinkgoWriter)
	Expect(err).NotTo(HaveOccurred())
	defer session.Kill()
	ended := finish(session)
	Expect(ended.Code).To(BeZero(), "%v\n%s%s", command.Args, ended.Stdout, ended.Stderr)
	return strings.TrimSpace(ended.Stdout)
}

func dockerCLI(args ...string) string {
	GinkgoHelper()
	return outputOf(exec.Command("docker", args...))
}

func uniqueName() string { return "meshbed-e2e-" + strings.ToLower(rand.Text()[:10]) }

// imageLabel holds the name of an imported image, also in those that are built on it.
const imageLabel = "meshbed.e2e"

// importImage makes an image, with no registry, of a folder, the host's files
// listed and lines of a Dockerfile. It goes with the spec.
func importImage(root string, hostFiles []string, lines ...string) string {
	GinkgoHelper()
	name, archive := uniqueName(), filepath.Join(tempDir(), "image.tar")
	outputOf(exec.Command("tar", "-cf", archive, "-C", root, "."))
	if len(hostFiles) > 0 {
		list := writeFile("files", strings.Join(hostFiles, "\n")+"\n")
		outputOf(exec.Command("tar", "-rf", archive, "--dereference", "--hard-dereference", "--no-recursion", "-P", "--transform", "s,^/,,", "-T", list))
	}
	args := []string{"import", "--change", "LABEL " + imageLabel + "=" + name}
	for _, line := range lines {
		args = append(args, "--change", line)
	}
	dockerCLI(append(args, archive, name)...)
	DeferCleanup(func() { dockerCLI("rmi", "--force", name) })
	return name
}

// busyboxRoot returns a folder that holds a small Linux system and some more files.
func busyboxRoot(files map[string]string) string {
	GinkgoHelper()
	need("busybox")
	path, _ := exec.LookPath("busybox")
	if exec.Command("ldd", path).Run() == nil {
		Skip("missing tool: busybox-static")
	}
	root := tempDir()
	write := func(name, content string) {
		Expect(os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o755)).To(Succeed())
		Expect(os.WriteFile(filepath.Join(root, name), []byte(content), 0o755)).To(Succeed())
	}
	write("bin/busybox", readFile(path))
	write("tmp/.keep", "")
	write("run/.keep", "")
	for name, content := range files {
		write(name, content)
	}
	for applet := range strings.FieldsSeq(outputOf(exec.Command(path, "--list"))) {
		if applet != "busybox" {
			Expect(os.Symlink("busybox", filepath.Join(root, "bin", applet))).To(Succeed())
		}
	}
	return root
}

// goImage stands in for the golang image. It has this host's toolchain and, at
// the same paths, the modules that the programs need and their compiled
// packages, so that a build in it needs no network and compiles only our own code.
func goImage() string {
	GinkgoHelper()
	goCommand := func(args ...string) []string {
		command := exec.Command("go", args...)
		command.Dir, command.Env = "..", append(os.Environ(), "CGO_ENABLED=0")
		return slices.DeleteFunc(strings.Split(outputOf(command), "\n"), func(line string) bool { return line == "" })
	}
	ofDependencies := func(template string) []string {
		return goCommand("list", "-deps", "-export", "-f", "{{if not (and .Module .Module.Main)}}"+template+"{{end}}", "./orchestrator/cmd/meshbed", "./daemon/cmd/holsrd")
	}
	env := goCommand("env", "GOROOT", "GOTOOLDIR", "GOMODCACHE", "GOCACHE")
	root, tools, modules, cache := env[0], env[1], env[2], env[3]

	files := []string{root + "/bin/go", root + "/VERSION", root + "/go.env", root + "/src/go.mod", root + "/src/vendor/modules.txt",
		tools + "/compile", tools + "/asm", tools + "/link"}
	files = append(files, ofDependencies(`{{$p := .}}{{.Export}}{{range .EmbedFiles}}{{"\n"}}{{$p.Dir}}/{{.}}{{end}}`)...)
	for _, dir := range append(ofDependencies("{{.Dir}}\n{{with .Module}}{{.Dir}}{{end}}"), root+"/pkg/include") {
		entries, _ := filepath.Glob(dir + "/*")
		files = append(files, slices.DeleteFunc(entries, func(path string) bool { return strings.HasSuffix(path, "_test.go") })...)
	}
	Expect(filepath.WalkDir(modules+"/cache/download", func(path string, _ fs.DirEntry, err error) error {
		if extension := filepath.Ext(path); extension == ".mod" || extension == ".info" || extension == ".ziphash" {
			files = append(files, path)
		}
		return err
	})).To(Succeed())
	slices.Sort(files)
	files = slices.Compact(files)

	return importImage(busyboxRoot(nil), append(files, cacheIndex(cache, files)...),
		"ENV PATH="+root+"/bin:/bin GOMODCACHE="+modules+" GOCACHE="+cache+" GOPROXY=off GOTOOLCHAIN=local")
}

// cacheIndex returns the entries of Go's build cache that lead to any of the sorted files.
func cacheIndex(cache string, files []string) (entries []string) {
	all, _ := filepath.Glob(cache + "/*/*-a")
	for _, entry := range all {
		// An entry is "v1 ACTION OUTPUT SIZE TIME".
		text, _ := os.ReadFile(entry)
		if fields := strings.Fields(string(text)); len(fields) == 5 {
			if _, found := slices.BinarySearch(files, filepath.Join(cache, fields[2][:2], fields[2]+"-d")); found {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}
