import { Controller } from '@nestjs/common';
import { getIdentity } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { type Caller, Endpoint, type Permission, schema, Who } from '@tenure/platform/http';

interface Me {
  id: string | null;
  tenant_id: string;
  email: string | null;
  role: string;
  permissions: Permission[];
}

const returns = schema.object({
  id: schema.orNull(schema.id),
  tenant_id: schema.id,
  email: schema.orNull(schema.text),
  role: schema.text,
  permissions: schema.list(schema.text),
});

@Controller('auth')
export class MeController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /me', { needs: 'signed-in', summary: 'Who the token belongs to, and what it may do', returns })
  async me(@Who() { tenantId, userId, role, permissions }: Caller): Promise<Me> {
    const user = userId === null ? null : await this.database.read(tenantId, (tx) => getIdentity(tx, userId));
    return { id: userId, tenant_id: tenantId, email: user?.email ?? null, role, permissions };
  }
}
