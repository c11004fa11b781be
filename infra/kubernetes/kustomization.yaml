# kubectl apply -k infra/kubernetes. See docs/cluster.md for the two secrets that the workers need.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - server.yaml # leave it out if you have a Temporal already
  - workers.yaml

images:
  - name: quench
    newName: registry.example.org/quench # where you pushed the image of infra/docker/Dockerfile
    newTag: latest

configMapGenerator:
  - name: quench
    literals:
      - STORE_ROOT=s3://my-bucket/campaigns
      - TEMPORAL_ADDRESS=quench-server:7233
