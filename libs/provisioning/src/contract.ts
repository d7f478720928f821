export { ConnectorOpener, listOf, OpenerModule } from './connectors/connector-opener';
export { connectors } from './connectors/connector.resource';
