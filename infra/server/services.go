package server

import (
	"crypto/tls"
	"net"
	"time"

	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/cluster"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/dynamicconfig"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/common/rpc/encryption"
	"go.temporal.io/server/service/frontend"
	"go.temporal.io/server/service/history"
	"go.temporal.io/server/service/history/replication"
	"go.temporal.io/server/service/matching"
	"go.temporal.io/server/temporal"
	"go.uber.org/fx"
	"google.golang.org/grpc"
)

const clusterName = "active"

// labels are the addresses under which the services know each other. They only tell the services apart:
// connections go through Server.dialer, and port 0 can reach no one else.
var labels = map[primitives.ServiceName]string{
	primitives.FrontendService: "127.0.0.1:0",
	primitives.HistoryService:  "127.0.0.2:0",
	primitives.MatchingService: "127.0.0.3:0",
	primitives.WorkerService:   "127.0.0.4:0",
}

// settings tunes Temporal for one small node.
var settings = dynamicconfig.StaticClient{
	// It would report to Temporal Technologies.
	dynamicconfig.EnableServerVersionCheck.Key(): false,
	// At the default of 20 polls a second, each step of a workflow waits up to 50 ms.
	dynamicconfig.TransferProcessorMaxPollRPS.Key():   2000,
	dynamicconfig.TimerProcessorMaxPollRPS.Key():      200,
	dynamicconfig.VisibilityProcessorMaxPollRPS.Key(): 50,
	// No timer fires sooner than this after it is set; the default is a second.
	dynamicconfig.TimerProcessorMaxTimeShift.Key(): 100 * time.Millisecond,
	// One SQLite connection cannot keep 512 goroutines a queue busy.
	dynamicconfig.TransferProcessorSchedulerWorkerCount.Key():   32,
	dynamicconfig.TimerProcessorSchedulerWorkerCount.Key():      16,
	dynamicconfig.VisibilityProcessorSchedulerWorkerCount.Key(): 8,
	// A task that starts needs the event that scheduled it, and a miss reads those of its whole batch.
	dynamicconfig.EventsCacheMaxSizeBytes.Key(): 16 << 20,
	// More partitions would only forward tasks to each other.
	dynamicconfig.MatchingNumTaskqueueReadPartitions.Key():  1,
	dynamicconfig.MatchingNumTaskqueueWritePartitions.Key(): 1,
	// Thousands of workers may start together. Each lists the running campaigns, and holds several long polls for each.
	dynamicconfig.FrontendMaxNamespaceVisibilityRPSPerInstance.Key():        1000,
	dynamicconfig.FrontendMaxConcurrentLongRunningRequestsPerInstance.Key(): 20000,
	// Workers wait on histories for a launch or a campaign's end, and by default would have to ask again every 20 s.
	dynamicconfig.HistoryLongPollExpirationInterval.Key(): time.Minute,
	// Temporal's system worker is not run, so a parent must close its children itself, however many.
	dynamicconfig.EnableParentClosePolicyWorker.Key(): false,
	// A task handed to a worker that has just left would wait out its timeout.
	dynamicconfig.EnableCancelWorkerPollsOnShutdown.Key(): true,
}

// assemble builds the frontend, history and matching services as temporal.NewServer would, but on the
// server's endpoints. Left to itself each would bind a port, and end the process if that was taken.
func (s *Server) assemble(database *config.SQL, frontendTLS *tls.Config) (temporal.Server, error) {
	hosts := map[primitives.ServiceName]static.Hosts{} // static, because gossip delays a restart by 45 s
	for service, label := range labels {
		hosts[service] = static.SingleLocalHost(label)
	}
	modules := fx.Options(
		temporal.TopLevelModule,
		s.service(primitives.HistoryService, history.QueueModule, history.Module, replication.Module),
		s.service(primitives.MatchingService, matching.Module),
		s.service(primitives.FrontendService, frontend.Module, fx.Supply([]grpc.UnaryServerInterceptor(nil))),
	)
	server, err := temporal.NewServerFx(modules,
		temporal.ForServices(nil),
		temporal.WithConfig(configuration(database)),
		temporal.WithStaticHosts(hosts),
		temporal.WithDynamicConfigClient(settings),
		temporal.WithLogger(s.logger),
		temporal.WithCustomMetricsHandler(metrics.NoopMetricsHandler),
		temporal.WithTLSConfigFactory(tlsProvider{server: frontendTLS, client: s.clientTLS}),
		// Whoever passes the TLS handshake may do anything.
		temporal.WithAuthorizer(authorization.NewNoopAuthorizer()),
		temporal.WithClaimMapper(func(*config.Config) authorization.ClaimMapper { return authorization.NewNoopClaimMapper() }),
	)
	if err != nil {
		return nil, err
	}
	return server, nil
}

func (s *Server) service(name primitives.ServiceName, modules ...fx.Option) fx.Option {
	type dialOptions = map[primitives.ServiceName][]grpc.DialOption
	return fx.Provide(func(params temporal.ServiceProviderParamsCommon) (temporal.ServicesGroupOut, error) {
		app := fx.New(
			params.GetCommonServiceOptions(name),
			fx.Options(modules...),
			fx.Decorate(func() net.Listener { return s.endpoints[name] }),
			fx.Decorate(func(options dialOptions) dialOptions {
				for service := range s.endpoints {
					options[service] = append(options[service], s.dialer(service))
				}
				options[primitives.InternalFrontendService] = options[primitives.FrontendService]
				return options
			}),
		)
		return temporal.NewService(app, name, params.Logger), app.Err()
	})
}

// configuration sets no port, which leaves HTTP, pprof, metrics and membership off.
func configuration(database *config.SQL) *config.Config {
	const datastore = "sqlite"
	address := labels[primitives.FrontendService]
	return &config.Config{
		Persistence: config.Persistence{
			DefaultStore:     datastore,
			VisibilityStore:  datastore,
			NumHistoryShards: 1,
			DataStores:       map[string]config.DataStore{datastore: {SQL: database}},
		},
		ClusterMetadata: &cluster.Config{
			FailoverVersionIncrement: 10,
			MasterClusterName:        clusterName,
			CurrentClusterName:       clusterName,
			ClusterInformation: map[string]cluster.ClusterInformation{
				clusterName: {Enabled: true, InitialFailoverVersion: 1, RPCAddress: address},
			},
		},
		DCRedirectionPolicy: config.DCRedirectionPolicy{Policy: "noop"},
		PublicClient:        config.PublicClient{HostPort: address},
	}
}

// tlsProvider secures the frontend, if it is given configurations. Between the services there is no network to secure.
type tlsProvider struct{ server, client *tls.Config }

func (p tlsProvider) GetFrontendServerConfig() (*tls.Config, error)  { return p.server, nil }
func (p tlsProvider) GetFrontendClientConfig() (*tls.Config, error)  { return p.client, nil }
func (p tlsProvider) GetInternodeServerConfig() (*tls.Config, error) { return nil, nil }
func (p tlsProvider) GetInternodeClientConfig() (*tls.Config, error) { return nil, nil }

func (p tlsProvider) GetRemoteClusterClientConfig(string) (*tls.Config, error) { return p.client, nil }

func (p tlsProvider) GetExpiringCerts(time.Duration) (expiring, expired encryption.CertExpirationMap, err error) {
	return nil, nil, nil
}
