import type { RouteObject } from 'react-router';
import { AccountPage } from './account/account-page';
import { AuditPage } from './audit/audit-page';
import { CataloguePage } from './catalogue/catalogue-page';
import { EntitlementPage, GroupPage, RolePage } from './catalogue/item-pages';
import { MachinePage } from './catalogue/machines';
import { CampaignPage } from './governance/campaigns';
import { GovernancePage } from './governance/governance-page';
import { LifecyclePage } from './lifecycle/lifecycle-page';
import { OperationPage } from './lifecycle/operations';
import { OverviewPage } from './overview/overview-page';
import { Page, To } from './parts/page';
import { PeoplePage } from './people/people-page';
import { PersonPage } from './people/person-page';
import { PoliciesPage } from './policies/policies-page';
import { PolicyEditor, PolicyPage } from './policies/policy-page';
import { MyAccessPage, MyDecisionsPage } from './self-service/my-pages';
import { SettingsPage } from './settings/settings-page';
import { DirectoryPage } from './sources/directories';
import { SourcesPage } from './sources/sources-page';
import { ConnectorPage } from './targets/connector-page';
import { TargetsPage } from './targets/targets-page';

export const PAGES: RouteObject[] = [
  { index: true, Component: OverviewPage },
  { path: 'people', Component: PeoplePage },
  { path: 'people/:id', Component: PersonPage },
  { path: 'policies', Component: PoliciesPage },
  { path: 'policies/new', element: <PolicyEditor saved={null} /> },
  { path: 'policies/:id', Component: PolicyPage },
  { path: 'lifecycle', Component: LifecyclePage },
  { path: 'lifecycle/operations/:id', Component: OperationPage },
  { path: 'sources', Component: SourcesPage },
  { path: 'sources/directories/:id', Component: DirectoryPage },
  { path: 'targets', Component: TargetsPage },
  { path: 'targets/:id', Component: ConnectorPage },
  { path: 'catalogue', Component: CataloguePage },
  { path: 'catalogue/entitlements/:id', Component: EntitlementPage },
  { path: 'catalogue/groups/:id', Component: GroupPage },
  { path: 'catalogue/roles/:id', Component: RolePage },
  { path: 'catalogue/machines/:id', Component: MachinePage },
  { path: 'governance', Component: GovernancePage },
  { path: 'governance/campaigns/:id', Component: CampaignPage },
  { path: 'my-access', Component: MyAccessPage },
  { path: 'my-decisions', Component: MyDecisionsPage },
  { path: 'audit', Component: AuditPage },
  { path: 'settings', Component: SettingsPage },
  { path: 'account', Component: AccountPage },
  { path: '*', element: <Page title="There is no such page" about={<To to="/">Go to the start</To>} /> },
];
