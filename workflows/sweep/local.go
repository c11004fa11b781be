package sweep

import (
	"context"
	"sync"
	"time"

	"go.temporal.io/sdk/client"

	"quench/activities"
	"quench/activities/archive"
	"quench/infra/server"
	"quench/workflows/control"
	"quench/workflows/pool"
)

// local is the Temporal server and the worker of a run that needs no cluster.
type local struct {
	server *server.Server
	client client.Client
	host   *activities.Host
	runner *activities.Runner
	// stopWorker returns once the tasks have saved their work. It may be called again.
	stopWorker func()
}

func startLocal(ctx context.Context, a *archive.Archive, o Options) (*local, error) {
	embedded, err := server.Embedded(ctx)
	if err != nil {
		return nil, err
	}
	l := &local{server: embedded, host: activities.NewHost(o.Workers, o.Build, silent)}
	if l.client, err = embedded.Dial(ctx, silent); err != nil {
		embedded.Close()
		return nil, err
	}
	l.host.CheckpointEvery, l.host.Grace = o.CheckpointEvery, 5*time.Second
	l.runner = l.host.Runner(a)
	// The extra tasks wait for a core, so that none idles while another task is stored and the next is fetched.
	worker, err := pool.StartWorker(control.Of(l.client, a.URL()), l.runner, 2*o.Workers, l.host.Grace)
	if err != nil {
		l.client.Close()
		embedded.Close()
		return nil, err
	}
	l.stopWorker = sync.OnceFunc(worker.Stop)
	return l, nil
}

// stop has the tasks in hand save their work. After an interruption, it also writes the means that are due, as far as
// a moment allows.
func (l *local) stop(ctx context.Context) {
	const moment = 3 * time.Second
	if ctx.Err() != nil || l.host.Stats.Running.Load() > 0 {
		l.stopWorker()
	}
	if ctx.Err() != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), moment)
		defer cancel()
		_ = l.runner.WriteDueMeans(ctx) // Whatever is left is due at the next launch too.
	}
}

// close winds the worker and the server down in the background, since they have nothing left to save.
func (l *local) close() {
	go func() {
		l.stopWorker()
		l.client.Close()
		l.server.Close()
	}()
}
