package main

import (
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// load measures what running tasks cost `quench server`, above a second server that idles through the same minutes.
func load() {
	const nodes, tasksEach = 8, 25
	const tasks, window = nodes * tasksEach, 4 * time.Minute
	busy, idle := startServer("busy"), startServer("idle")
	defer busy.stop()
	defer idle.stop()
	profile := "TEMPORAL_CONFIG_FILE=" + filepath.Join(scratch, "busy", "temporal.toml")
	file := write(fmt.Sprintf(`
grid: {disorder: {family: constant, eps: 1}, temperature: {from: 1, to: 2, count: %d}, system_size: 1000, sampler: direct}
observe: {times: [1, 1e7]}`, tasks))
	root := filepath.Join(scratch, "load")
	var workers []*daemon
	for i := range nodes {
		// The tasks are real, but share what CPU the server leaves.
		workers = append(workers, startDaemon(fmt.Sprint("worker", i), "env", profile, "nice", "-n", "19",
			*quench, "worker", "--store", root, "--workers", strconv.Itoa(tasksEach)))
		defer workers[i].stop()
	}
	command("env", profile, *quench, "run", file, "--store", root, "--detach")
	for _, w := range workers {
		w.await("checkpoint saved", tasksEach)
	}
	before := busy.cpu() - idle.cpu()
	time.Sleep(window)
	cores := (busy.cpu() - idle.cpu() - before) / window.Seconds()
	lost := 0
	for _, w := range workers {
		lost += w.count("task interrupted") + w.count("task abandoned")
	}
	table(fmt.Sprintf("The server's load: %d running tasks on %d workers, for %v", tasks, nodes, window), "% of a core above idle", "tasks a core", "tasks interrupted")
	row("%.2f | %.0f | %d", 100*cores, tasks/cores, lost)
}

// daemon is a process that runs until it is stopped, with its output in a file.
type daemon struct {
	cmd *exec.Cmd
	log string
}

func startDaemon(name, program string, args ...string) *daemon {
	d := &daemon{exec.Command(program, args...), filepath.Join(scratch, name+".log")}
	file := must(os.Create(d.log))
	d.cmd.Stdout, d.cmd.Stderr = file, file
	must(0, d.cmd.Start())
	return must(d, file.Close())
}

func startServer(name string) *daemon {
	port := must(net.Listen("tcp", "127.0.0.1:0"))
	must(0, port.Close())
	d := startDaemon(name, *quench, "server", "--dir", filepath.Join(scratch, name), "--listen", port.Addr().String())
	d.await("Temporal is listening", 1)
	return d
}

func (d *daemon) stop() {
	_ = d.cmd.Process.Kill()
	_ = d.cmd.Wait() // It reports the kill.
}

func (d *daemon) count(text string) int { return strings.Count(string(must(os.ReadFile(d.log))), text) }

func (d *daemon) await(text string, times int) {
	for deadline := time.Now().Add(10 * time.Minute); d.count(text) < times; time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			log.Panicf("%v has not said %q %d times:\n%s", d.cmd, text, times, must(os.ReadFile(d.log)))
		}
	}
}

// cpu gives the seconds that the process has used, from utime and stime in Linux's proc(5).
func (d *daemon) cpu() float64 {
	const ticksPerSecond = 100
	stat := string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", d.cmd.Process.Pid))))
	fields := usage{out: stat[strings.LastIndex(stat, ")")+1:]}
	return (fields.number(11) + fields.number(12)) / ticksPerSecond
}
