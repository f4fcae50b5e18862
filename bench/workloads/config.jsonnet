local Service(index) = {
  local service = self,
  index: index,
  name: 'service-' + index,
  team: 'platform',
  environment: 'development',
  region: 'local',
  replicas: 1,
  port: 8000 + index % 1000,
  host: self.name + '.' + self.environment + '.' + self.region + '.example.com',
  url: 'https://' + self.host + ':' + self.port,
  resources: { cpu: 100, memory: self.cpu * 4 },
  labels: { app: service.name, owner: service.team },
  args: ['--port=' + self.port],
};

local teams = [
  { team: 'search', resources+: { cpu: 250 } },
  { team: 'billing', resources+: { cpu: 500 } },
  { team: 'media', resources+: { cpu: 1000 } },
];

local production = {
  environment: 'production',
  replicas: super.replicas * 3,
  labels+: { tier: 'critical' },
  args+: ['--log=warn'],
};

local regions = [{ region: 'eu', replicas+: 1 }, { region: 'us', replicas+: 2 }];

function(n) {
  ['service-' + i]: Service(i) + teams[i % 3] + production + regions[i % 2]
  for i in std.range(0, n - 1)
}
