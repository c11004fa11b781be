# Temporal's dynamic configuration, for compose.yaml.

# It would report to Temporal Technologies.
frontend.enableServerVersionCheck: [{value: false}]
# At the default of 20 polls a second, each step of a workflow waits up to 50 ms.
history.transferProcessorMaxPollRPS: [{value: 2000}]
