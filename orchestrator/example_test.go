package orchestrator_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleRun() {
	out, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(out)

	scenario, err := topologies.Load("ring:5", "traffic={voice: {from: n1, to: n3, size: 64, rate: 10pps}}")
	check(err)
	res, err := orchestrator.Run(context.Background(), scenario, orchestrator.Options{Backend: "virtual", Out: out})
	check(err)
	voice := res.Flows["voice"]
	fmt.Println(res.Verdict, *voice.Ratio, voice.Path)
	// Output: pass 1 [n1 n2 n3]
}

// A ring is cut, and the daemons find the way around.
func ExampleStart() {
	ctx := context.Background()
	out, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(out)

	scenario, err := topologies.Load("ring:5", "routing={hello_interval: 300ms, tc_interval: 500ms}")
	check(err)
	lab, err := orchestrator.Start(ctx, scenario, orchestrator.Options{Out: out})
	check(err)
	check(lab.WaitForRoutes(ctx))
	check(lab.Link(ctx, "n1", "n2", orchestrator.LinkEdit{Down: true}))
	check(lab.WaitForRoutes(ctx))

	status, err := lab.Status(ctx, "n1")
	check(err)
	for _, route := range status.Nodes["n1"].Routes {
		fmt.Println(route.To, "via", route.Via)
	}
	res, err := lab.Stop()
	check(err)
	fmt.Println(res.Events[0].Event)
	// Output:
	// n2 via n5
	// n3 via n5
	// n4 via n5
	// n5 via n5
	// link n1–n2 down
}

func ExampleLab_Exec() {
	ctx := context.Background()
	out, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(out)

	scenario, err := topologies.Load("line:2")
	check(err)
	lab, err := orchestrator.Start(ctx, scenario, orchestrator.Options{Out: out})
	check(err)
	ended, err := lab.Exec(ctx, "n2", "sh", "-c", "echo $MESHBED_NODE has $MESHBED_INTERFACES; exit 3")
	check(err)
	fmt.Print(ended.ExitCode, " ", ended.Output)
	_, err = lab.Stop()
	check(err)
	// Output: 3 n2 has wlan
}
