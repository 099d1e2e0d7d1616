package e2e_test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
)

// containers lists the containers that a run has, running or not.
func (r watchedRun) containers() []string {
	GinkgoHelper()
	return strings.Fields(dockerCLI("ps", "--all", "--quiet", "--filter", "label=meshbed.result="+r.out))
}

func hostInterfaces() (names []string) {
	GinkgoHelper()
	interfaces, err := net.Interfaces()
	Expect(err).NotTo(HaveOccurred())
	for _, in := range interfaces {
		names = append(names, in.Name)
	}
	return names
}

// idlePair makes n1's mark and then waits.
func idlePair() string {
	return scenarioFile(`
duration: 4m
topology: {source: "line:2"}
events: [{at: 0s, node: n1, run: "touch mark"}]
`)
}

var _ = Describe("the docker back end", Label("docker"), func() {
	Describe("with a user's image", Ordered, ContinueOnFailure, func() {
		var (
			lab    watchedRun
			result *orchestrator.Result
		)
		BeforeAll(func() {
			needDocker()
			need("ping", "babeld")
			root := busyboxRoot(map[string]string{
				"etc/passwd":     "root:x:0:0::/root:/bin/sh\nweb:x:33:34::/srv:/bin/sh\n",
				"srv/index.html": "served from the image",
				"srv/serve":      "#!/bin/sh\necho $(id -u):$(id -g) $PWD $HOME $GREETING $MESHBED_NODE $1\nexec httpd -f -p 8080\n",
			})
			server := importImage(root, nil, "USER web", "WORKDIR /srv", "ENV GREETING=hello", `ENTRYPOINT ["./serve"]`, `CMD ["quietly"]`)
			scenario := scenarioFile(`
duration: 8s
warmup: 4s
radios: {wlan: {rate: 10Mbit, delay: 5ms}}
nodes:
  client: {radios: [wlan], image: ` + importImage(root, nil) + `}
  relay:  {radios: [wlan]}
  server: {radios: [wlan], image: ` + server + `}
  other:  {radios: [wlan], routing: {protocol: babeld}}
links: [{between: [client, relay]}, {between: [relay, server]}]
routing: {hello_interval: 500ms, tc_interval: 1s}
events:
  - {at: 4s, node: client, name: fetch, run: "until wget -qO- http://server:8080/; do sleep 0.2; done"}
  - {at: 4s, node: client, name: files, run: "cat $MESHBED_SCENARIO_DIR/given; ! touch $MESHBED_SCENARIO_DIR/given 2>/dev/null && ! test -e /usr/bin"}
  - {at: 4s, node: relay, name: host, run: "hostname; ls /sys/class/net; grep CapBnd /proc/self/status; cat $MESHBED_SCENARIO_DIR/given; ping -qc 1 server >ping.txt"}
  - {at: 6s, node: other, do: kill}
  - {at: 7s, node: other, do: start}
`)
			Expect(os.WriteFile(filepath.Join(filepath.Dir(scenario), "given"), []byte("a file\n"), 0o644)).To(Succeed())
			lab = startRun(nil, scenario, "--backend", "docker")
			result = lab.result(0)
		})

		It("serves the image's own application across the mesh", func() {
			Expect(result.Commands["fetch"].Output).To(HaveSuffix("served from the image"))
		})
		It("starts it with the image's user, folder, environment and arguments", func() {
			Expect(readFile(lab.out, "nodes/server/application.log")).To(HavePrefix("33:34 /srv /srv hello server quietly\n"))
		})
		It("shows an image the scenario's folder, read-only, and none of the host's programs", func() {
			Expect(result.Commands["files"].Output).To(Equal("a file\n"))
		})
		It("gives other nodes the host's programs, only their radios, and three capabilities", func() {
			Expect(result.Commands["host"].Output).To(Equal("relay\nlo\nwlan\nCapBnd:\t0000000000003400\na file\n"))
			Expect(readFile(lab.out, "nodes/relay/ping.txt")).To(ContainSubstring("1 received"))
		})
		It("measures the daemons, and leaves no container", func() {
			Expect(*result.Host.DaemonPSSKiB).To(BeNumerically(">", 0))
			Expect(*result.Host.DaemonCPUS).To(BeNumerically(">", 0))
			Expect(lab.containers()).To(BeEmpty())
		})
	})

	It("ends the run when an application fails, with its last words", func() {
		needDocker()
		image := importImage(busyboxRoot(nil), nil, `CMD ["sh", "-c", "echo no licence; exit 9"]`)
		lab := startRun(nil, scenarioFile("duration: 4m\nip: 6\nradios: {wlan: {}}\nnodes: {a: {radios: [wlan], image: "+image+"}}"), "--backend", "docker")
		Expect(lab.result(1).Problems).To(ConsistOf(MatchRegexp(`(?s)node a: the application of .* exited with status 9.*no licence`)))
		Expect(lab.containers()).To(BeEmpty())
	})

	It("fails the run when a node's container is killed", func() {
		needDocker()
		lab := startRun(nil, idlePair(), "--backend", "docker")
		lab.awaitMark()
		dockerCLI("kill", dockerCLI("ps", "--quiet", "--filter", "label=meshbed.result="+lab.out, "--filter", "label=meshbed.node=n2"))
		Expect(lab.result(1).Problems).To(ConsistOf(ContainSubstring("node n2: holsrd was ended by signal 9")))
		Expect(lab.containers()).To(BeEmpty())
	})

	It("leaves nothing after kill -9 and clean, which spares running labs and other containers", func() {
		needDocker()
		interfaces := hostInterfaces()
		bystander := dockerCLI("create", "--name", uniqueName(), "--network", "none", "--label", "meshbed.lab=aaaaaaaa", importImage(busyboxRoot(nil), nil), "true")
		DeferCleanup(func() { dockerCLI("rm", bystander) })
		living, killed := startRun(nil, idlePair(), "--backend", "docker"), startRun(nil, idlePair(), "--backend", "docker")
		living.awaitMark()
		killed.awaitMark()
		Expect(hostInterfaces()).To(ConsistOf(interfaces))

		By("killing one lab, whose containers end by themselves unless they are paused")
		paused := killed.containers()[0]
		Expect(dockerCLI("inspect", "--format", "{{.HostConfig.NetworkMode}} {{.HostConfig.Privileged}}", paused)).To(Equal("none false"))
		id := dockerCLI("inspect", "--format", `{{index .Config.Labels "meshbed.lab"}}`, paused)
		dockerCLI("pause", paused)
		killed.Kill().Wait(time.Minute)
		Eventually(killed.containers).Within(time.Minute).ProbeEvery(300 * time.Millisecond).Should(ConsistOf(paused))

		By("killing another while it starts its containers")
		early := startRun(nil, "line:6", "--backend", "docker")
		Eventually(early.containers).Within(time.Minute).ProbeEvery(50 * time.Millisecond).Should(HaveLen(6))
		early.Kill().Wait(time.Minute)

		Expect(outputOf(program("meshbed", "clean"))).To(And(ContainSubstring("removed lab "+id+" (1 container)"), ContainSubstring("spared the running lab")))
		Expect(killed.containers()).To(BeEmpty())
		Expect(early.containers()).To(BeEmpty())
		Expect("/run/meshbed-docker/" + id).NotTo(BeAnExistingFile())
		Expect(killed.processes("")).To(BeEmpty())
		Expect(living.containers()).To(HaveLen(2))
		Expect(dockerCLI("inspect", "--format", "{{.State.Status}}", bystander)).To(Equal("created"))

		living.Interrupt()
		Expect(living.result(130).Verdict).To(Equal(orchestrator.Interrupted))
		Expect(living.containers()).To(BeEmpty())
		Expect(hostInterfaces()).To(ConsistOf(interfaces))
	})

	Describe("where it cannot work", func() {
		refused := func(engine string, adjust func(*exec.Cmd), words string) {
			GinkgoHelper()
			for _, args := range [][]string{{"run", "line:2", "--backend", "docker"}, {"clean"}, {"doctor"}} {
				command := program("meshbed", args...)
				command.Env = append(os.Environ(), "DOCKER_HOST="+engine)
				adjust(command)
				ended := finish(start(command))
				Expect(ended.Stdout + ended.Stderr).To(MatchRegexp(words))
				if args[0] != "doctor" {
					Expect(ended.Code).To(Equal(3))
				}
				Expect(os.ReadDir(command.Dir)).To(BeEmpty())
			}
		}
		asIs := func(*exec.Cmd) {}

		It("exits 3 with the fix when there is no engine", func() {
			needRoot()
			refused("unix://"+tempDir()+"/none.sock", asIs, `no Docker engine answers at .*none.sock\s+fix: install`)
		})
		It("exits 3 with the fix when the engine is remote", func() {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			Expect(err).NotTo(HaveOccurred())
			defer listener.Close()
			refused("tcp://"+listener.Addr().String(), asIs, `is remote.*\s+fix: run meshbed on the engine's own host`)
		})
		It("exits 3 with the fix when the caller is not root", func() {
			refused("unix://"+tempDir()+"/none.sock", withoutRoot, `needs root.*\s+fix: run meshbed with sudo`)
		})
		It("exits 2 at the line of an image that no image could be called", func() {
			ended := meshbed("run", scenarioFile("radios: {wlan: {}}\nnodes: {a: {radios: [wlan], image: My App}}"), "--backend", "docker")
			Expect(ended.Code).To(Equal(2))
			Expect(ended.Stderr).To(MatchRegexp(`:3:\d+: .*"My App" is not the name of an image`))
		})
	})
})
