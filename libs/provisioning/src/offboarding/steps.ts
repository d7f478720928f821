import { unconfirmed, unproved, verifiedBy, type Proof, type Sighted, type Word } from '@tenure/accounts';
import { Transaction } from '@tenure/platform/database';
import { present, unique } from '@tenure/platform/runtime';
import { compareText } from '@tenure/rules';
import { AssetChange } from '../assets/asset';
import { secretsKnownTo } from '../secrets/known-secrets';
import { assetSteps } from './asset-steps';
import { proofAtReceiver, proofAtTarget, type Case } from './connector-proofs';
import { readRecords, reportOn, type Dossier, type Records } from './dossiers';
import type { Offboarding } from './offboarding';
import { secretSteps } from './secret-steps';
import type { OffboardingStep } from './step';

const NO_CONNECTOR = 'The application has no connector, so it waits for a report or an attestation.';
const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;

interface Judged {
  applicationId: string | null;
  at: Case | null;
  proof: Proof;
}

function attestationOf(
  { attestations }: Dossier,
  connectorId: string | null,
  applicationId: string | null,
  began: string,
): Word | null {
  const given = attestations.findLast(
    (each) => each.connector_id === connectorId && each.application_id === applicationId && each.created_at >= began,
  );
  return given === undefined ? null : { evidence: 'attested', by: given.attested_by, at: given.created_at };
}

/**
 * A deleted connector's account counts no longer once another connector has found the same one. Two systems may both
 * count their accounts from 1, so such an id tells only at the same address and for the same application.
 */
function isSuperseded(account: Sighted, { accounts, userId }: Dossier, connectors: Records['connectors']): boolean {
  const applicationOf = ({ connectorId }: Sighted): unknown => connectors.get(connectorId)?.application_id;
  const isSameSystem = (other: Sighted): boolean =>
    other.place === account.place
      ? UUID.test(account.targetId) || applicationOf(other) === applicationOf(account)
      : UUID.test(account.targetId) && other.matchedBy !== 'created';
  const isSameOne = (other: Sighted): boolean =>
    other.targetId === account.targetId &&
    isSameSystem(other) &&
    (other.userId === userId || other.details.name === account.details.name);
  return (
    account.lost &&
    accounts.some((other) => !other.lost && other.connectorId !== account.connectorId && isSameOne(other))
  );
}

function casesOf(dossier: Dossier, { connectors, targets }: Records, began: string): Case[] {
  const { userId, desired, deliveries } = dossier;
  const ids = unique([
    ...deliveries.map((each) => each.connector_id),
    ...dossier.accounts.map((each) => each.connectorId),
  ]);
  return ids.flatMap((id) => {
    const connector = present(connectors.get(id), 'the connector');
    const all = dossier.accounts.filter(({ connectorId }) => connectorId === id);
    const accounts = all.filter((account) => !isSuperseded(account, dossier, connectors));
    if (connector.deleted_at !== null && all.length > 0 && accounts.length === 0) return [];
    const report = reportOn(dossier, connector.application_id);
    // Where there are accounts to read, a report from before the leaving shows nothing.
    const counts = report?.status === 'applied' && (!targets.has(id) || report.at >= began);
    const word = attestationOf(dossier, id, connector.application_id, began) ?? (counts ? report : null);
    const delivery = deliveries.find(({ connector_id }) => connector_id === id);
    return { userId, erased: desired.erased === true, connector, delivery, accounts, word };
  });
}

function judge(dossier: Dossier, records: Records, began: string): Judged[] {
  const cases = casesOf(dossier, records, began);
  const judged = (at: Case, proof: Proof | null): Judged[] =>
    proof ? [{ applicationId: at.connector.application_id, at, proof }] : [];
  const atTargets = cases.flatMap((at) => {
    const target = records.targets.get(at.connector.id);
    return target === undefined ? [] : judged(at, proofAtTarget(at, target, began));
  });
  const isRead = ({ connector }: Case): boolean =>
    atTargets.some(
      ({ applicationId, proof }) => applicationId === connector.application_id && proof.status === 'verified',
    );
  const atReceivers = cases.flatMap((at) =>
    records.targets.has(at.connector.id) ? [] : judged(at, proofAtReceiver(at, began, isRead(at))),
  );
  const atConnectors = [...atTargets, ...atReceivers];
  const elsewhere = Object.keys(dossier.desired.accounts)
    .filter((id) => !atConnectors.some(({ applicationId }) => applicationId === id))
    .map((applicationId) => {
      const report = reportOn(dossier, applicationId);
      const word = report?.status === 'applied' ? report : attestationOf(dossier, null, applicationId, began);
      return { applicationId, at: null, proof: word === null ? unconfirmed(NO_CONNECTOR) : verifiedBy(word) };
    });
  return [...atConnectors, ...elsewhere];
}

function stepOf(
  { applicationId, at, proof: own }: Judged,
  dossier: Dossier,
  began: string,
): Omit<OffboardingStep, 'application_name'> {
  const [report, desired] = [reportOn(dossier, applicationId), dossier.desired.accounts[applicationId ?? '']];
  const isReportedFailed = own.status === 'unconfirmed' && report?.status === 'failed';
  const { status, evidence, reason, contradicted, confirmed } = isReportedFailed
    ? { ...unproved('failed'), reason: report.error }
    : own;
  const delivery = at?.delivery;
  return {
    type: 'account',
    application_id: applicationId,
    connector_id: at?.connector.id ?? null,
    connector_name: at?.connector.name ?? null,
    status,
    evidence,
    contradicted,
    sequence: desired?.since ?? null,
    commanded_at: delivery?.commanded_at ?? desired?.changedAt ?? began,
    applied_at: at === null ? (confirmed?.at ?? null) : (delivery?.applied_at ?? null),
    read_back_at: delivery?.read_back_at ?? null,
    searched_at: delivery?.searched_at ?? null,
    next_check_at: delivery?.purpose === 'check' ? delivery.next_attempt_at : null,
    confirmed_at: confirmed?.at ?? null,
    confirmed_by: confirmed?.by ?? null,
    error: status === 'verified' ? null : (reason ?? delivery?.error ?? null),
    accounts: (at?.accounts ?? [])
      .filter((account) => !isRuledOut(account, dossier) || (account.enabled && !account.gone))
      .map(({ id, details, match, enabled, gone, readAt, ...account }) => ({
        id,
        name: details.name,
        match: isRuledOut(account, dossier) ? 'ruled_out' : match,
        enabled,
        gone,
        read_at: readAt,
      }))
      .sort((a, b) => compareText(a.name ?? '', b.name ?? '') || compareText(a.id, b.id)),
  };
}

function isRuledOut({ ruledOut }: Pick<Sighted, 'ruledOut'>, { userId }: Dossier): boolean {
  return ruledOut.some((ruling) => ruling.userId === userId);
}

function orderOf({ application_name, type, connector_name, connector_id }: OffboardingStep): string {
  return [application_name, type, connector_name, connector_id].join('\n');
}

/**
 * For people who have left: a step for each connector that has accounts, for each other connector that was told, for
 * each application without one in which they ever had access, for their assets, and for the secrets that they know.
 */
export async function stepsOf(
  tx: Transaction,
  leavers: Pick<Offboarding, 'user_id' | 'started_at'>[],
): Promise<Map<string, OffboardingStep[]>> {
  const startOf = new Map(leavers.map(({ user_id, started_at }) => [user_id, started_at]));
  const records = await readRecords(tx, [...startOf.keys()]);
  const changes = Map.groupBy(await tx.findAll(AssetChange, 'user_id', [...startOf.keys()]), ({ user_id }) => user_id);
  const secrets = Map.groupBy(await secretsKnownTo(tx, [...startOf.keys()]), ({ user_id }) => user_id);
  const applications = await tx.sql<{ id: string; name: string }>('SELECT id, name FROM applications');
  const names = new Map([...applications, ...records.connectors.values()].map(({ id, name }) => [id, name]));
  const nameOf = (id: string | null): string | null => names.get(id ?? '') ?? null;
  return new Map(
    records.dossiers.map((dossier) => {
      const began = present(startOf.get(dossier.userId), 'the offboarding');
      const ofAccounts = judge(dossier, records, began).map((judged) => ({
        ...stepOf(judged, dossier, began),
        application_name: nameOf(judged.applicationId),
      }));
      const ofAssets = assetSteps(
        changes.get(dossier.userId)?.filter(({ created_at }) => created_at >= began) ?? [],
        nameOf,
      );
      const ofSecrets = secretSteps(secrets.get(dossier.userId) ?? [], dossier.attestations, began);
      const ordered = [...ofAccounts, ...ofAssets].sort((a, b) => compareText(orderOf(a), orderOf(b)));
      return [dossier.userId, [...ordered, ...ofSecrets]];
    }),
  );
}
