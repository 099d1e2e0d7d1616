package e2e_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// readTable returns the rows of a CSV file by column name, without the columns that describe the host.
func readTable(path ...string) (rows []map[string]string) {
	GinkgoHelper()
	records, err := csv.NewReader(strings.NewReader(readFile(path...))).ReadAll()
	Expect(err).NotTo(HaveOccurred())
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			if !strings.HasPrefix(name, "host.") {
				row[name] = record[i]
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func numberIn(row map[string]string, column string) float64 {
	GinkgoHelper()
	value, err := strconv.ParseFloat(row[column], 64)
	Expect(err).NotTo(HaveOccurred(), column)
	return value
}

var _ = Describe("A sweep", func() {
	sweep := func(out string, flags ...string) []string {
		return append([]string{"sweep", "grid:3x3", "--backend", "virtual", "--out", out, "--seeds", "3",
			"--vary", "radios.wlan.loss=0%,20%", "--vary", "routing.protocol=olsr,static"}, flags...)
	}

	It("has a row for each run, and a mean with its 95% interval for each combination", func() {
		out := tempDir()
		ended := meshbed(sweep(out)...)
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		runs, means := readTable(out, "runs.csv"), readTable(out, "means.csv")
		Expect(runs).To(HaveLen(12))
		Expect(means).To(HaveLen(4))
		Expect(runs[11]).To(And(HaveKeyWithValue("radios.wlan.loss", "20%"), HaveKeyWithValue("routing.protocol", "static"),
			HaveKeyWithValue("seed", "3"), HaveKeyWithValue("verdict", "pass"), HaveKeyWithValue("control.by_type.HELLO.messages", "0")))

		var sum, squares float64
		for _, row := range runs[9:] {
			ratio := numberIn(row, "delivery.ratio")
			sum, squares = sum+ratio, squares+ratio*ratio
		}
		const studentsTOfTwoDegrees = 4.302653
		margin := studentsTOfTwoDegrees * math.Sqrt((squares-sum*sum/3)/2/3)
		Expect(margin).To(BeNumerically(">", 0))
		Expect(numberIn(means[3], "delivery.ratio.mean")).To(BeNumerically("~", sum/3, 1e-9))
		Expect(numberIn(means[3], "delivery.ratio.ci95_high")).To(BeNumerically("~", sum/3+margin, 1e-5))
	})

	It("merges its shards into the tables of the whole", func() {
		whole, merged, shards := tempDir(), tempDir(), []string{tempDir(), tempDir(), tempDir()}
		Expect(meshbed(sweep(whole)...).Code).To(BeZero())
		for i, dir := range shards {
			Expect(meshbed(sweep(dir, "--shard", strconv.Itoa(i+1)+"/3")...).Code).To(BeZero())
			Expect(readTable(dir, "runs.csv")).To(HaveLen(4))
		}
		ended := meshbed("report", shards[2], shards[0], shards[1], "--out", merged)
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		Expect(readTable(merged, "runs.csv")).To(Equal(readTable(whole, "runs.csv")))
		Expect(readTable(merged, "means.csv")).To(Equal(readTable(whole, "means.csv")))
	})

	It("resumes after Ctrl-C without repeating a finished run", func() {
		out := tempDir()
		command := sweep(out, "--duration", "2000s", "--jobs", "1")
		first := filepath.Join(out, "runs", "1-seed1", "result.json")
		session := start(program("meshbed", command...))
		Eventually(first).WithTimeout(programTimeout).Should(BeARegularFile())
		Expect(finish(session.Interrupt()).Code).To(Equal(130))
		Expect(len(readTable(out, "runs.csv"))).To(BeNumerically("<", 12))
		before := readFile(first)

		Expect(meshbed(command...).Stderr).To(ContainSubstring("add --resume"))
		Expect(meshbed(append(command, "--resume", "--set", "warmup=1s")...).Stderr).To(ContainSubstring("its scenario differs"))
		Expect(meshbed(append(command, "--resume")...).Code).To(BeZero())
		Expect(readTable(out, "runs.csv")).To(HaveLen(12))
		Expect(readFile(first)).To(Equal(before), "a repeated run would have another wall time")
	})

	It("keeps the other runs when one fails, and exits with the highest code", func() {
		out := tempDir()
		Expect(meshbed(sweep(out, "--set", "expect=[delivery.ratio == 1]")...).Code).To(Equal(1))
		runs := readTable(out, "runs.csv")
		Expect(runs).To(HaveLen(12))
		Expect(runs[0]).To(HaveKeyWithValue("verdict", "pass"))
		Expect(runs[11]).To(HaveKeyWithValue("verdict", "fail"))
	})

	It("refuses a bad value in any combination before the first run", func() {
		out := tempDir()
		ended := meshbed(sweep(out, "--vary", "routing.hello_interval=1s,soon")...)
		Expect(ended.Code).To(Equal(2))
		Expect(ended.Stderr).To(ContainSubstring("soon"))
		Expect(os.ReadDir(out)).To(BeEmpty())
	})

	It("runs on real daemons too", func() {
		needLabs()
		out := tempDir()
		ended := meshbed("sweep", "line:3", "--out", out, "--duration", "7s", "--set", "routing.hello_interval=250ms", "--vary", "radios.wlan.delay=1ms,30ms")
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		runs := readTable(out, "runs.csv")
		Expect(runs).To(HaveEach(HaveKeyWithValue("backend", "netns")))
		Expect(numberIn(runs[1], "delivery.delay_ms.p50")).To(BeNumerically(">=", 30))
	})
})
